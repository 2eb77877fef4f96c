"""Two whole recordings aligned, so that annotations made on one serve the other."""

from pathlib import Path

from mirviewer.annotations.time_map import Stretch, TimeMap, transferred
from mirviewer.errors import MirviewerError, printable
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.feature import FRAME_RATE
from mirviewer.library.library import Library
from mirviewer.matching.shared_stretches import shared_stretches
from mirviewer.progress import Progress, no_progress

__all__ = ["TimeMap", "align_recordings", "transferred"]


def align_recordings(library: Library, source: Path, target: Path, progress: Progress = no_progress) -> TimeMap:
    """Raises `FileError` if a recording cannot be used, and `MirviewerError` if they are not the same music."""
    ours = library.analyse(source, choose_feature(), lambda share: progress(0.4 * share))
    theirs = library.analyse(target, choose_feature(), lambda share: progress(0.4 + 0.4 * share))
    overlap = shared_stretches(ours.feature.values, theirs.feature.values, lambda share: progress(0.8 + 0.2 * share))
    if overlap is None:
        raise MirviewerError(f"{printable(source.name)} and {printable(target.name)} do not seem to be the same music")
    return TimeMap(tuple(Stretch(*(each / FRAME_RATE).T) for each in overlap.stretches), overlap.shift)
