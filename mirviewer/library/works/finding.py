"""The works of a collection, found by their sound."""

from collections.abc import Sequence

from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.works.decisions import Known
from mirviewer.library.works.grouping import PlayedScore, group_works
from mirviewer.library.works.links import find_links
from mirviewer.library.works.model import Tie, Work
from mirviewer.library.works.stretches import tied_stretches


def find_works(
    library: Library,
    recordings: Sequence[Recording],
    progress: Progress = no_progress,
    known: Known = (),
    scores: Sequence[PlayedScore] = (),
) -> list[Work]:
    """As `group_works`. Only recordings not met before are searched for.

    A work that is not `known` takes its key from the member that was met first, which holds while the cache does.
    """
    links = find_links(library, recordings, progress)
    ranks = {links.recordings[number].id: rank for rank, number in enumerate(links.order)}
    oldest_first = sorted(recordings, key=lambda each: ranks.get(each.id, len(ranks)))
    return group_works(oldest_first, tied_stretches(links), known, scores)


def find_ties(library: Library, recordings: Sequence[Recording], progress: Progress, *, spare_cores: bool) -> list[Tie]:
    """The slow half, for callers who group the result several times."""
    return tied_stretches(find_links(library, recordings, progress, spare_cores=spare_cores))
