"""The spectra that single notes are measured in, a stretch at a time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import chain, pairwise

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.spectrum import magnitudes
from mirviewer.score.notes.measurements import FRAME_RATE

SAMPLE_RATE = 16000
WINDOW, LONG_WINDOW, LONG_SIZE = 1024, 1536, 2048
BIN_HZ, LONG_BIN_HZ = SAMPLE_RATE / WINDOW, SAMPLE_RATE / LONG_SIZE

_BEFORE, _AFTER = 2 * FRAME_RATE, 6 * FRAME_RATE
_BAND_RATIO, _HIGHEST_HZ = 0.0145, 7000  # quarters of a semitone


@dataclass(frozen=True, eq=False)
class Stretch:
    """For the notes that begin from `start` to `end`. The frames reach beyond both."""

    start: float
    end: float
    first: int  # the recording's frame that they begin with
    bands: Floats  # (bands, frames) of magnitudes, for time and level
    fine: Floats  # (frames, bins) of magnitudes in a longer window, for pitch

    def frames_of(self, times: Doubles) -> Integers:
        return np.asarray(np.rint(times * FRAME_RATE), np.int64) - self.first

    def times_of(self, frames: Doubles | Integers) -> Doubles:
        return np.asarray((frames + self.first) / FRAME_RATE)


def stretches(excerpts: Iterable[Excerpt]) -> Iterator[Stretch]:
    """Only two excerpts' spectra are held at a time."""
    before: tuple[Floats, ...] = ()
    for own, after in pairwise(chain(map(_spectra, excerpts), [None])):
        assert own is not None
        excerpt, *spectra = own
        parts = filter(None, [before, spectra, after and [each[:_AFTER] for each in after[1:]]])
        bands, fine = map(np.concatenate, zip(*parts, strict=True))
        first = excerpt.start * FRAME_RATE - (len(before[0]) if before else 0)
        yield Stretch(excerpt.start, excerpt.end if after else np.inf, first, np.ascontiguousarray(bands.T), fine)
        before = tuple(each[-_BEFORE:].copy() for each in spectra)


@cache
def band_centres() -> Doubles:
    centres = [2 * BIN_HZ]
    while centres[-1] < _HIGHEST_HZ:
        centres.append(centres[-1] + max(BIN_HZ, centres[-1] * _BAND_RATIO))
    return np.array(centres)


def _spectra(excerpt: Excerpt) -> tuple[Excerpt, Floats, Floats]:
    frames, cut = excerpt.resampled(SAMPLE_RATE).frames(LONG_WINDOW, FRAME_RATE), (LONG_WINDOW - WINDOW) // 2
    bands = magnitudes(frames[:, cut:-cut], size=WINDOW) @ _band_weights()
    return excerpt, bands, magnitudes(frames, size=LONG_SIZE, bins=round(_HIGHEST_HZ / LONG_BIN_HZ))


@cache
def _band_weights() -> Floats:
    bins, centres = np.arange(WINDOW // 2 + 1) * BIN_HZ, band_centres()
    return np.array([np.interp(bins, centres, row, 0, 0) for row in np.eye(len(centres))], np.float32).T
