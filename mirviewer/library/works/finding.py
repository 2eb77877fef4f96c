"""The works of a collection, found by their sound."""

from collections.abc import Sequence

from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.works.grouping import group_works
from mirviewer.library.works.links import find_links
from mirviewer.library.works.model import Tie, Work
from mirviewer.library.works.stretches import tied_stretches


def find_works(library: Library, recordings: Sequence[Recording], progress: Progress = no_progress) -> list[Work]:
    """Those that are played at least twice, by name. Only recordings not met before are searched for."""
    return group_works(recordings, find_ties(library, recordings, progress))


def find_ties(library: Library, recordings: Sequence[Recording], progress: Progress = no_progress) -> list[Tie]:
    """The slow half, for callers who group the result several times."""
    return tied_stretches(find_links(library, recordings, progress))
