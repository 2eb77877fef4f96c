"""Every moment at which a drum may have been struck, with the sound around it as a row of numbers."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.bands import triangles_between
from mirviewer.features.spectrum import magnitudes

SAMPLE_RATE = 32000

_WINDOW, _LONG_WINDOW, _RATE = 1024, 4096, 100
_EDGE_BINS = np.unique(np.rint(np.append(0, np.geomspace(1, 500, 56))))
BAND_HZ = _EDGE_BINS[1:-1] * SAMPLE_RATE / _WINDOW
_REGISTER_EDGES_HZ = (0, 160, 1200, 5000, 16000)
_TEXTURE_EDGES_HZ = np.array([0, 250, 500, 750, 1000, 1500, 2000, 3000, 4000, 5000, 6500, 8000, 10000, 13000])
# In frames from the stroke.
_OFFSETS = np.array([-12, -6, -3, -1, 0, 1, 2, 4, 7, 11, 17])
_BEFORE, _ATTACK, _BODY = -3, (0, 1, 2), (4, 5, 6)
_CONTEXT = 20
_LEAST_FLUX, _NEIGHBOURHOOD = 0.07, 7
_LEAD_SECONDS = 0.002
_RANGE = 1e-4  # of the mean level
_SILENT_LEVEL = 1e-7


@dataclass(frozen=True, eq=False)
class Strokes:
    times: Doubles
    levels: Floats  # (strokes, offsets, bands) around each stroke
    rises: Floats  # (strokes, 2, bands): what it adds at once, and what is left of that 50 ms later
    textures: Floats  # (strokes, values): how far from noise the spectrum is before, in and after it

    def after(self, earlier: "Strokes") -> "Strokes":
        return Strokes(*map(np.concatenate, zip(vars(earlier).values(), vars(self).values(), strict=True)))


def find_strokes(excerpt: Excerpt) -> Strokes:
    excerpt = excerpt.resampled(SAMPLE_RATE)
    spectra = magnitudes(excerpt.frames(_WINDOW, _RATE, before=_CONTEXT, after=_CONTEXT), size=_WINDOW)
    bands = spectra @ _band_filters()
    frames, fractions = _peaks(bands)
    before = bands[frames + _BEFORE]
    attack, body = (bands[frames[:, None] + np.array(offsets)] for offsets in (_ATTACK, _BODY))
    rises = np.stack([attack.max(axis=1) - before, body.mean(axis=1) - before], axis=1).clip(min=0)

    firsts = (frames - _CONTEXT + 1) * SAMPLE_RATE // _RATE + MARGIN_SECONDS * SAMPLE_RATE
    ringing = magnitudes(excerpt.samples[firsts[:, None] + np.arange(_LONG_WINDOW)], size=_LONG_WINDOW)
    added = (spectra[frames + 2] - spectra[frames + _BEFORE]).clip(min=0) + 0.05 * spectra[frames + 2]
    views = (spectra[frames + _BEFORE], spectra[frames + 2], added, ringing)
    textures = np.concatenate([_peakiness(view) for view in views], axis=1)
    times = (excerpt.start + (frames + fractions - _CONTEXT) / _RATE - _LEAD_SECONDS).clip(0, excerpt.end)
    return Strokes(times, bands[frames[:, None] + _OFFSETS], rises, textures)


def stroke_features(strokes: Strokes) -> Floats:
    """(strokes, features), independent of gain.

    Each band is measured against the loud strokes, so that a kit is judged by its own balance. That is given too.
    """
    rises = strokes.rises[:, 0]
    loud = np.percentile(strokes.levels[:, np.isin(_OFFSETS, _ATTACK)].max(axis=1), 90, axis=0)
    floor = np.float32(_RANGE * loud.mean() + _SILENT_LEVEL)
    steep = np.percentile(rises, 92, axis=0) + floor
    loud = loud + floor
    balance = np.log(loud / loud.mean()) / 3 + 0.5
    setting = np.concatenate([balance, np.log(steep / loud + 0.02) + 0.5, _compressed(np.median(rises, 0) / steep)])
    count = len(strokes.times)
    columns = (
        _compressed(strokes.levels / loud).reshape(count, -1),
        _compressed(strokes.rises / steep).reshape(count, -1),
        strokes.textures,
        np.broadcast_to(setting[::2], (count, len(setting[::2]))),
    )
    return np.concatenate(columns, axis=1, dtype=np.float32)


def _compressed(ratios: Floats | Doubles) -> Floats:
    return np.asarray(np.log(ratios + 0.01) / 1.5 + 1, np.float32)


def _peaks(bands: Floats) -> tuple[Integers, Doubles]:
    """Frames, and their fractions, at which any one register rises. Too many do no harm."""
    levels = np.log(bands + 0.03 * bands.mean(axis=0) + 10 * _RANGE * bands.mean() + _SILENT_LEVEL)
    rises = np.zeros_like(levels)
    rises[3:] = (levels[3:] - np.maximum(levels[1:-2], levels[:-3])).clip(min=0)
    members = np.digitize(BAND_HZ, _REGISTER_EDGES_HZ)[:, None] == np.arange(1, len(_REGISTER_EDGES_HZ))
    registers = rises @ (members / members.sum(axis=0) * [0.5, 0.8, 1, 1.2]).astype(np.float32)
    flux = np.sqrt(np.square(registers).mean(axis=1))
    is_peak = (flux == maximum_filter1d(flux, _NEIGHBOURHOOD)) & (flux > _LEAST_FLUX + 0.5 * uniform_filter1d(flux, 21))
    frames = np.flatnonzero(is_peak[_CONTEXT:-_CONTEXT]) + _CONTEXT
    around = flux[frames[:, None] + np.arange(-1, 2)].astype(np.float64)
    return frames, (around[:, 2] - around[:, 0]) / around.sum(axis=1)


def _peakiness(spectra: Floats) -> Floats:
    """(strokes, bands): about 0 for noise, and more where partials stand out."""
    edges = np.rint(_TEXTURE_EDGES_HZ * 2 * (spectra.shape[1] - 1) / SAMPLE_RATE).astype(np.int64)
    padded = spectra[:, : edges[-1]] + _RANGE * spectra.mean(axis=1, keepdims=True) + 1e-15
    power, logs = (np.add.reduceat(each, edges[:-1], axis=1) / np.diff(edges) for each in (padded**2, np.log(padded)))
    values: Floats = (np.log((np.log(power) / 2 - logs).clip(min=0) + 0.1) + 0.7).astype(np.float32)
    return 1.5 * values


@cache
def _band_filters() -> Floats:
    """(bins, bands), tilted so that the treble of usual music is not far below its bass."""
    filters = triangles_between(_EDGE_BINS, np.arange(_WINDOW // 2 + 1.0))
    tilted: Floats = (filters.T / filters.sum(axis=1) * (BAND_HZ / 1000) ** 0.6).astype(np.float32)
    return tilted
