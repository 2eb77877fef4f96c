"""What is taken from the sound of a work's members, and stored: their loudness, and one aligned with another."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from mirviewer.annotations.time_map import SharedStretch, TimeMap
from mirviewer.audio.excerpts import Excerpt, read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.errors import FileError, cause_of
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.common.sharing import Memo
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.envelope import ENVELOPE_RATE, envelope
from mirviewer.features.feature import FRAME_RATE
from mirviewer.library.cache.features import Arrays, cache_key, recipe_key
from mirviewer.library.library import Library
from mirviewer.works.model import Member

if TYPE_CHECKING:
    from mirviewer.matching.alignment.fine_features import FineFeatures

# Raise them when the results change.
_ALIGNMENT_REVISION, _POWER_REVISION = 1, 1
# A member's ends are found only roughly, and move a little when others join the work.
_MARGIN_SECONDS, _GRID_SECONDS = 5, 10
_TRUST_FRAMES = 2 * FRAME_RATE + 1


@dataclass(frozen=True, eq=False)
class MemberAlignment:
    time_map: TimeMap  # without a stretch if they share no music
    times: Doubles  # of the source
    trust: Doubles  # at `times`, how alike the harmonies are: about 0 by chance, and at most 1


def reach_of(member: Member) -> tuple[int, float]:
    """The seconds of its recording that are looked at."""
    start = _GRID_SECONDS * math.floor((member.start - _MARGIN_SECONDS) / _GRID_SECONDS)
    end = _GRID_SECONDS * math.ceil((member.end + _MARGIN_SECONDS) / _GRID_SECONDS)
    return max(0, start), min(end, member.recording.duration)


def levels_of(library: Library, member: Member, progress: Progress) -> Floats:
    """The root mean square at `ENVELOPE_RATE`, over its reach. Raises `FileError` if it has to be read and cannot."""

    def compute() -> Arrays:
        return {"levels": np.concatenate([envelope(each)[1] for each in _excerpts(member, progress)])}

    key = recipe_key("power", _POWER_REVISION, member.recording.fingerprint, reach_of(member))
    return np.asarray(library.cached(key, compute)["levels"])


def mean_power(library: Library, member: Member, starts: Doubles, ends: Doubles, progress: Progress) -> Doubles:
    """Between each start and end. Raises `FileError` as `levels_of` does."""
    energy = np.cumsum(np.square(levels_of(library, member, progress), dtype=float)) / ENVELOPE_RATE
    times = reach_of(member)[0] + (np.arange(len(energy)) + 0.5) / ENVELOPE_RATE
    between = np.interp(ends, times, energy) - np.interp(starts, times, energy)
    return np.asarray(between / np.maximum(ends - starts, 1e-3))


def align_members(
    library: Library, source: Member, target: Member, progress: Progress = no_progress, memo: Memo | None = None
) -> MemberAlignment:
    """`memo` keeps the source's features for the next target. Raises `FileError` as `mean_power` does."""

    def compute() -> Arrays:
        with import_lock:
            from mirviewer.works.alignment import aligned_stretches

        ours, theirs = (_chroma(library, each, part_of(progress, 0, 0.05)) for each in (source, target))
        of_source = partial((memo or Memo()).get, source, partial(_fine_features, source))
        found = aligned_stretches((ours, theirs), (of_source, partial(_fine_features, target)), progress)
        offsets = np.array([[reach_of(source)[0]], [reach_of(target)[0]]])
        return {
            "points": np.hstack([np.empty((2, 0)), *(np.array([each.source, each.target]) for each in found)])
            + offsets,
            "sizes": np.array([len(each.source) for each in found], np.int64),
            "shifts": np.array([each.shift for each in found], np.int64),
            "trust": _trust(ours, theirs, found),
        }

    sounds = [
        (cache_key(each.recording.fingerprint, choose_feature(), each.recording.manual_tuning_hz), reach_of(each))
        for each in (source, target)
    ]
    entry = library.cached(recipe_key("alignment", _ALIGNMENT_REVISION, sounds), compute)
    parts = np.split(entry["points"], np.cumsum(entry["sizes"]), axis=1)[:-1]
    stretches = tuple(
        SharedStretch(each[0], each[1], int(shift)) for each, shift in zip(parts, entry["shifts"], strict=True)
    )
    times = reach_of(source)[0] + np.arange(len(entry["trust"])) / FRAME_RATE
    return MemberAlignment(TimeMap(stretches), times, entry["trust"])


def _trust(source: Floats, target: Floats, stretches: tuple[SharedStretch, ...]) -> Doubles:
    """For each frame of the source. Chance is how well that frame fits the target as a whole."""
    trust, times = np.zeros(source.shape[1]), np.arange(source.shape[1]) / FRAME_RATE
    for each in stretches:
        frames = np.flatnonzero(
            (times >= each.source[0] - 1 / FRAME_RATE) & (times <= each.source[-1] + 1 / FRAME_RATE)
        )
        places = np.round(FRAME_RATE * np.interp(times[frames], each.source, each.target)).astype(int)
        ours, theirs = np.roll(source[:, frames], each.shift, axis=0), target.take(places, axis=1, mode="clip")
        chance = theirs.mean(axis=1) @ ours
        gain, room = (
            np.convolve(values, np.ones(_TRUST_FRAMES))[_TRUST_FRAMES // 2 :][: len(frames)]
            for values in ((ours * theirs).sum(axis=0) - chance, 1 - chance)
        )
        trust[frames] = gain / np.maximum(room, 1e-6)
    return trust.clip(0, 1)


def _chroma(library: Library, member: Member, progress: Progress) -> Floats:
    start, end = reach_of(member)
    values = library.analyse(member.recording.path, choose_feature(), progress).feature.values
    return values[:, start * FRAME_RATE : math.ceil(end * FRAME_RATE)]


def _fine_features(member: Member, progress: Progress) -> "FineFeatures":
    with import_lock:
        from mirviewer.matching.alignment.fine_features import whole_fine_features

    return whole_fine_features(_excerpts(member, progress), member.recording.tuning_hz, member.recording.tuning_curve)


def _excerpts(member: Member, progress: Progress) -> Iterator[Excerpt]:
    (start, end), path = reach_of(member), member.recording.path
    try:
        with AudioReader(path) as reader:
            for excerpt in read_excerpts(reader, start=start):
                progress(min(1, (excerpt.start - start) / (end - start)))
                yield excerpt
                if excerpt.end >= end:
                    return
    except OSError as error:
        raise FileError(path, cause_of(error)) from error
