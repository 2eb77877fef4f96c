"""Two whole recordings aligned, so that annotations made on one serve the other."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

import numpy as np

from mirviewer.annotations.time_map import Stretch, TimeMap, transferred
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.matching.alignment.fine_features import FineFeatures, whole_fine_features
from mirviewer.matching.alignment.fine_stretch import fine_stretch
from mirviewer.matching.alignment.seams import joined
from mirviewer.matching.alignment.shared_stretches import Shared, shared_stretches

__all__ = ["TimeMap", "align_recordings", "fine_features_of", "transferred"]


def fine_features_of(recording: Recording, progress: Progress) -> FineFeatures:
    excerpts = Analysis(recording.path, progress=progress).excerpts()
    return whole_fine_features(excerpts, recording.tuning_hz, recording.tuning_curve)


def align_recordings(
    library: Library,
    source: Path,
    target: Path,
    progress: Progress = no_progress,
    *,
    features_of: Callable[[Recording, Progress], FineFeatures] = fine_features_of,
) -> TimeMap:
    """Raises `FileError` if a recording cannot be used, and `MirviewerError` if they are not the same music.

    Whoever aligns a recording many times can remember its features in `features_of`.
    """

    def part(start: float, end: float) -> Progress:
        return lambda share: progress(start + share * (end - start))

    ours = library.analyse(source, choose_feature(), part(0, 0.1))
    theirs = library.analyse(target, choose_feature(), part(0.1, 0.2))
    shared = shared_stretches(ours.feature.values, theirs.feature.values, part(0.2, 0.3))
    if not shared:
        raise _not_the_same(source, target)
    features = features_of(ours.recording, part(0.3, 0.6)), features_of(theirs.recording, part(0.6, 0.9))
    exact: list[Shared] = []
    for coarse, shares in zip(shared, pairwise(np.linspace(0.9, 1, len(shared) + 1).tolist()), strict=True):
        exact += fine_stretch(*features, coarse, part(*shares))
    stretches = tuple(Stretch(each.steps[:, 0].copy(), each.steps[:, 1].copy(), each.shift) for each in joined(exact))
    if not stretches:
        raise _not_the_same(source, target)
    progress(1)
    return TimeMap(stretches)


def _not_the_same(source: Path, target: Path) -> MirviewerError:
    ours, theirs = (printable(each if source.name == target.name else each.name) for each in (source, target))
    return MirviewerError(
        f"{ours} and {theirs} do not seem to be the same music: in no key do they share a passage that is long enough"
    )
