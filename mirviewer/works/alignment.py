"""Two whole recordings aligned, so that annotations made on one serve the other."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np

from mirviewer.annotations.time_map import SharedStretch, TimeMap, transferred
from mirviewer.common.arrays import Floats
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.matching.alignment.fine_features import FineFeatures, whole_fine_features
from mirviewer.matching.alignment.fine_stretch import fine_stretch
from mirviewer.matching.alignment.seams import joined
from mirviewer.matching.alignment.shared_stretches import Shared, shared_stretches

__all__ = ["TimeMap", "align_recordings", "aligned_stretches", "fine_features_of", "transferred"]

FineReader: TypeAlias = Callable[[Progress], FineFeatures]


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
    ours = library.analyse(source, choose_feature(), part_of(progress, 0, 0.1))
    theirs = library.analyse(target, choose_feature(), part_of(progress, 0.1, 0.2))
    stretches = aligned_stretches(
        (ours.feature.values, theirs.feature.values),
        (partial(features_of, ours.recording), partial(features_of, theirs.recording)),
        part_of(progress, 0.2, 1),
    )
    if not stretches:
        raise _not_the_same(source, target)
    return TimeMap(stretches)


def aligned_stretches(
    chromas: tuple[Floats, Floats], finer: tuple[FineReader, FineReader], progress: Progress
) -> tuple[SharedStretch, ...]:
    """Of a source and a target. The finer features are asked for only if the two share any music."""
    shared = shared_stretches(*chromas, part_of(progress, 0, 0.12))
    if not shared:
        return ()
    features = finer[0](part_of(progress, 0.12, 0.5)), finer[1](part_of(progress, 0.5, 0.88))
    exact: list[Shared] = []
    for coarse, shares in zip(shared, pairwise(np.linspace(0.88, 1, len(shared) + 1).tolist()), strict=True):
        exact += fine_stretch(*features, coarse, part_of(progress, *shares))
    progress(1)
    return tuple(SharedStretch(each.steps[:, 0].copy(), each.steps[:, 1].copy(), each.shift) for each in joined(exact))


def _not_the_same(source: Path, target: Path) -> MirviewerError:
    ours, theirs = (printable(each if source.name == target.name else each.name) for each in (source, target))
    return MirviewerError(
        f"{ours} and {theirs} do not seem to be the same music: in no key do they share a passage that is long enough"
    )
