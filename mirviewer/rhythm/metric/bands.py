"""Levels and accents in 24 critical bands (§4.2.2)."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Floats
from mirviewer.features.frames import smoothed
from mirviewer.features.spectrum import magnitudes

ACCENT_RATE = 250  # for the published 344.5, which no excerpt would hold a whole number of times
CONTEXT_FRAMES = ACCENT_RATE // 2
LEAD_FRAMES = 6  # smoothing makes an accent peak this long before its attack

_SAMPLE_RATE, _WINDOW = 32000, 768
_EDGES_HZ = np.array([
    0, 100, 200, 300, 400, 510, 630, 770, 920, 1080, 1270, 1480, 1720,
    2000, 2320, 2700, 3150, 3700, 4400, 5300, 6400, 7700, 9500, 12000, 15500,
])  # fmt: skip
BANDWIDTHS_HZ = np.diff(_EDGES_HZ)
_SMOOTHING_FRAMES, _RISE_FRAMES = 25, 2
_COMPRESSION = 10
# Rises are relative to the level, so a floor under it keeps near-silence from counting. A higher one hides soft notes.
_FLOOR_OF_BAND, _FLOOR_OF_ALL, _SILENT_LEVEL = 0.02, 1e-3, 1e-7


@dataclass(frozen=True, eq=False)
class Bands:
    """Each is (24, frames) at `ACCENT_RATE`, with `CONTEXT_FRAMES` more than the excerpt has on either side."""

    levels: Floats
    envelopes: Floats  # the levels, smoothed
    rises: Floats  # the envelopes' compressed relative rise: 0 to about 1


def band_accents(excerpt: Excerpt) -> Bands:
    levels = _levels(excerpt)
    envelopes = smoothed(levels, np.blackman(_SMOOTHING_FRAMES).astype(np.float32))
    padded = np.pad(envelopes, ((0, 0), (0, _RISE_FRAMES)), "edge")
    ahead = np.array([padded[:, shift : shift + levels.shape[1]] for shift in range(_RISE_FRAMES + 1)])
    floors = _FLOOR_OF_BAND * envelopes.max(axis=1, keepdims=True) + _FLOOR_OF_ALL * envelopes.max() + _SILENT_LEVEL
    rises = (ahead.max(axis=0) - envelopes) / (ahead.mean(axis=0) + floors)  # Eq. 4.6-4.7
    return Bands(levels, envelopes, np.log1p(_COMPRESSION * rises) / np.float32(np.log1p(_COMPRESSION)))


def _levels(excerpt: Excerpt) -> Floats:
    widened = replace(excerpt.resampled(_SAMPLE_RATE), end=excerpt.end + CONTEXT_FRAMES / ACCENT_RATE)
    frames = widened.frames(_WINDOW, ACCENT_RATE, before=CONTEXT_FRAMES)
    levels: Floats = _filters() @ magnitudes(frames, size=_WINDOW).T
    # A cut into running sound is no attack: frames that overlap an end of the recording repeat their neighbours.
    overlap = _WINDOW * ACCENT_RATE // _SAMPLE_RATE // 2 + 1
    if excerpt.start == 0:
        first = CONTEXT_FRAMES + overlap
        levels[:, :first] = levels[:, first : first + _SMOOTHING_FRAMES].mean(axis=1, keepdims=True)
    if excerpt.end % 1 or not excerpt.samples[-excerpt.rate :].any():
        last = levels.shape[1] - CONTEXT_FRAMES - overlap
        levels[:, last:] = levels[:, last - 1 : last]
    return levels


@functools.cache
def _filters() -> Floats:
    """(bands, bins): the share of each bin that lies in each band."""
    edges = _EDGES_HZ[:, None] * _WINDOW / _SAMPLE_RATE
    below = (edges - np.arange(_WINDOW // 2 + 1) + 0.5).clip(0, 1)
    shares: Floats = np.diff(below, axis=0).astype(np.float32)
    return shares
