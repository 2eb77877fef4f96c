"""Where the sound of a recording changes (Uhle 2005, §4.2.1, after Foote 2000)."""

import functools
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.progress import Progress
from mirviewer.common.sharing import Memo
from mirviewer.features.bands import mel_edges, triangles_between
from mirviewer.features.feature import Feature
from mirviewer.features.frames import cosine_basis, hann, smoothed
from mirviewer.features.spectrum import magnitudes

TIMBRE_RATE = 8

_SAMPLE_RATE, _WINDOW, _FFT_SIZE, _SPECTRA_PER_FRAME = 11025, 344, 512, 4
_BAND_EDGES_HZ = np.geomspace(250, 4000, 17)
_MEL_FILTERS, _COEFFICIENTS = 40, 12
_SILENT_POWER = 1e-10
_LEAST_SPREAD_DB = 1.0  # or standardising would blow up the ripple of a steady sound
_KERNEL_SECONDS = 8  # to either side; half as long, it marks phrases and not sections
_SMOOTHING_SECONDS = 4
_SHORTEST_SECONDS = 6
_LEAST_NOVELTY = 0.1


@dataclass(frozen=True, eq=False)
class Sections:
    boundaries: Doubles  # seconds, without the recording's start and end
    novelty: Feature  # one row, from 0 (no change) to 1 (from one sound to its opposite)


def timbre_frames(excerpt: Excerpt) -> Floats:
    """(46, frames) at `TIMBRE_RATE`, all in dB: the power of 18 bands, the flatness of 16, and 12 MFCCs."""
    frames = excerpt.resampled(_SAMPLE_RATE).frames(
        _WINDOW, TIMBRE_RATE * _SPECTRA_PER_FRAME, before=_SPECTRA_PER_FRAME // 2
    )
    power = magnitudes(frames, size=_FFT_SIZE).T ** 2 + _SILENT_POWER
    band_means, mel_filters = _filters()
    levels = np.log10(band_means @ power)
    flatness = (band_means @ np.log10(power) - levels)[1:-1]
    cepstra = cosine_basis(_MEL_FILTERS)[:_COEFFICIENTS] @ np.log10(mel_filters @ power)
    rows = 10 * np.concatenate([levels, flatness, cepstra])
    count = -(-(len(frames) - _SPECTRA_PER_FRAME // 2) // _SPECTRA_PER_FRAME)
    rows = np.pad(rows, ((0, 0), (0, _SPECTRA_PER_FRAME)), "edge")[:, : count * _SPECTRA_PER_FRAME]
    means: Floats = rows.reshape(len(rows), count, _SPECTRA_PER_FRAME).mean(axis=2)
    return means


def find_sections(frames: Floats) -> Sections:
    """`frames` are the `timbre_frames` of a whole recording, side by side."""
    novelty = np.zeros((1, 0), np.float32)
    if frames.size:
        change = _checkerboard(_directions(frames), _KERNEL_SECONDS * TIMBRE_RATE)
        novelty = smoothed(change[None], hann(_SMOOTHING_SECONDS * TIMBRE_RATE + 1))
    return Sections(_dominant_peaks(novelty[0]) / TIMBRE_RATE, Feature(novelty, TIMBRE_RATE, ("Change of sound",)))


@functools.cache
def _filters() -> tuple[Floats, Floats]:
    frequencies = np.fft.rfftfreq(_FFT_SIZE, 1 / _SAMPLE_RATE)
    members = np.digitize(frequencies, _BAND_EDGES_HZ) == np.arange(len(_BAND_EDGES_HZ) + 1)[:, None]
    mel_filters = triangles_between(mel_edges(0, _SAMPLE_RATE / 2, _MEL_FILTERS), frequencies.astype(float))
    return (members / members.sum(axis=1, keepdims=True)).astype(np.float32), mel_filters.astype(np.float32)


def _directions(frames: Floats) -> Floats:
    """Standardised frames of unit length, whose dot products are their similarities. Average frames are shorter."""
    scores: Floats = frames - frames.mean(axis=1, keepdims=True, dtype=np.float64).astype(np.float32)
    scores /= np.maximum(scores.std(axis=1, keepdims=True), _LEAST_SPREAD_DB)
    scores /= np.maximum(np.linalg.norm(scores, axis=0), 1)
    return scores


def _checkerboard(directions: Floats, reach: int) -> Floats:
    """A tapered checkerboard, slid along the diagonal of the similarity matrix.

    The kernel is the outer product of a step with itself, so filtering each row with the step spares us the matrix.
    """
    offsets = np.arange(-reach, reach + 1)
    step = (np.sign(offsets) * np.exp(-2 * (offsets / reach) ** 2)).astype(np.float32)
    step /= np.abs(step).sum()
    change = np.zeros(directions.shape[1], np.float32)
    for row in directions:
        change += np.convolve(np.pad(row, reach, "symmetric"), step, "valid") ** 2
    return change


def _dominant_peaks(novelty: Floats) -> Doubles:
    """Of two boundaries too close together the weaker goes: the part between joins the neighbour it is more like."""
    reach = _SHORTEST_SECONDS * TIMBRE_RATE
    if len(novelty) <= 2 * reach:
        return np.zeros(0)
    windows = sliding_window_view(novelty, reach).max(axis=1)
    centres = novelty[reach:-reach]
    dominant = (centres > windows[: -reach - 1]) & (centres >= windows[reach + 1 :]) & (centres >= _LEAST_NOVELTY)
    return np.flatnonzero(dominant).astype(np.float64) + reach


def shared_sections(memo: Memo, timbres: Callable[[Progress], Iterable[Floats]], progress: Progress) -> Sections:
    """Whoever asks first supplies the `timbre_frames`."""
    return memo.get("sections", lambda step: find_sections(np.concatenate([*timbres(step)], axis=1)), progress)
