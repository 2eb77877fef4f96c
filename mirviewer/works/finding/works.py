"""The works of a collection, found by their sound."""

from collections.abc import Sequence

from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.works.finding.decisions import Known
from mirviewer.works.finding.grouping import PlayedScore, group_works
from mirviewer.works.finding.shared_passages import find_shared_passages
from mirviewer.works.finding.stretches import same_music
from mirviewer.works.model import SameMusic, Work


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
    links = find_shared_passages(library, recordings, progress)
    ranks = {links.recordings[number].id: rank for rank, number in enumerate(links.order)}
    oldest_first = sorted(recordings, key=lambda each: ranks.get(each.id, len(ranks)))
    return group_works(oldest_first, same_music(links), known, scores)


def find_same_music(
    library: Library, recordings: Sequence[Recording], progress: Progress, *, spare_cores: bool
) -> list[SameMusic]:
    """The slow half, for callers who group the result several times."""
    return same_music(find_shared_passages(library, recordings, progress, spare_cores=spare_cores))
