"""Note onsets, found in each band and then merged (§4.2.3)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from mirviewer.common.arrays import Floats, Integers
from mirviewer.features.frames import hann
from mirviewer.rhythm.metric.bands import ACCENT_RATE, BANDWIDTHS_HZ, Bands
from mirviewer.rhythm.metric.periodicity import is_peak

ONSET_THRESHOLD = 1.2

# Noise fluctuates less in a wide band. One threshold for all bands either fires on noise or misses soft notes.
_LEAST_RISES = 0.45 * (100 / BANDWIDTHS_HZ) ** 0.4
_AUDIBLE_SHARE = 1e-3
_MASK_HALF_LIFE_FRAMES = 0.066 * ACCENT_RATE
_RISE_DIP = 0.5
_GAP_FRAMES = 12  # between two firings of a band
_MERGE_FRAMES = 7  # within which the firings of different bands are one onset
_ATTACK_FRAMES = 12  # from a firing to its attack, at most
_APART_FRAMES = 7  # between two onsets


def find_attacks(bands: Bands) -> tuple[Integers, Floats]:
    """The frames of all onsets, however weak, and their strengths: the rises of the bands that take part, added."""
    audible = _AUDIBLE_SHARE * bands.envelopes.max()
    fired = np.zeros(bands.rises.shape[1], np.float32)
    for rises, envelope, least in zip(bands.rises, bands.envelopes, _LEAST_RISES, strict=True):
        frames = _firings(rises, envelope, least, audible)
        fired[frames] += rises[frames]
    centres = np.flatnonzero(_is_highest(np.convolve(fired, hann(2 * _MERGE_FRAMES - 1), "same"), _APART_FRAMES))
    strengths = np.convolve(fired, np.ones(_MERGE_FRAMES, np.float32), "same")[centres]
    # Groups of bands that lead to the same attack are one onset.
    merged = np.zeros_like(fired)
    np.add.at(merged, _sharpened(centres, bands), strengths)
    frames = np.flatnonzero(_is_highest(merged, _APART_FRAMES))
    return frames, merged[frames]


def _firings(rises: Floats, envelope: Floats, least: float, audible: float) -> Integers:
    frames = np.flatnonzero(is_peak(rises) & (rises > least))
    frames = frames[envelope[np.minimum(frames + _GAP_FRAMES, len(envelope) - 1)] > audible]
    # A firing raises the threshold to its own height, from where it decays: a running maximum of logarithms.
    undecayed = np.log2(rises[frames]) + frames / _MASK_HALF_LIFE_FRAMES
    frames = frames[undecayed >= np.maximum.accumulate(undecayed)]
    if len(frames) < 2:
        return frames
    is_new = np.diff(frames) >= _GAP_FRAMES
    is_new &= np.minimum.reduceat(rises, frames)[:-1] < _RISE_DIP * rises[frames[:-1]]
    is_new &= _has_dipped(envelope, frames)
    return np.asarray(frames[np.append(True, is_new)])


def _has_dipped(envelope: Floats, frames: Integers) -> NDArray[np.bool_]:
    """Whether the envelope falls between each of the frames and the next."""
    return np.logical_or.reduceat(np.diff(envelope, append=envelope[-1]) < 0, frames)[:-1]


def _sharpened(frames: Integers, bands: Bands) -> Integers:
    """Smoothing blurs an attack and announces it early: take the steepest rise of the raw levels that follows."""
    steps = np.diff(bands.levels, axis=1, append=bands.levels[:, -1:]).clip(min=0)
    steepness = (steps / (bands.envelopes + _AUDIBLE_SHARE * bands.envelopes.max() + 1e-9)).sum(axis=0)
    following = sliding_window_view(np.pad(steepness, (0, _ATTACK_FRAMES)), _ATTACK_FRAMES)[frames]
    return np.asarray(np.minimum(frames + following.argmax(axis=1) + 1, len(steepness) - 1))


def _is_highest(values: Floats, reach: int) -> NDArray[np.bool_]:
    """The positive values that nothing within `reach` exceeds; of equals, the first."""
    highest = sliding_window_view(np.pad(values, reach), reach).max(axis=1)
    return np.asarray((values > highest[: -reach - 1]) & (values >= highest[reach + 1 :]))
