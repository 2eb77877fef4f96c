"""The cues of one passage as standard scores, so that they can be weighed against each other."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.rhythm.pulse.cues import PITCH_RATE, RATE, Cues, Halves, chroma_of

_SCORE_FRAMES, _BACKGROUND_FRAMES = 601, 41
_CHANGE_FRAMES = 10


@dataclass(frozen=True, eq=False)
class CueRows:
    """The rows of `Cues` from the whole second `start` on. All but `chroma` are at `RATE`."""

    start: int
    band_flux: Floats
    band_rise: Floats
    pitch_flux: Floats
    harmonic_change: Floats
    band_level: Floats  # not scored
    chroma: Floats  # not scored

    @property
    def frames(self) -> int:
        return len(self.band_flux[0])

    def blend(self, band_weights: tuple[float, ...]) -> Floats:
        """One curve that peaks where anything begins."""
        tonal = 0.7 * self.pitch_flux[0] + 1.7 * self.pitch_flux[1] + 1.2 * self.harmonic_change
        return scored(np.array(band_weights, np.float32) @ (self.band_flux + 0.3 * self.band_rise) + tonal)

    def frames_at(self, times: Doubles) -> Integers:
        return np.rint((times - self.start) * RATE).astype(np.int64).clip(0, self.frames - 1)


def accents_between(cues: Cues, start: float, end: float) -> CueRows:
    first = min(max(0, int(start)), int(cues.duration - 1e-6))

    def cut(values: Halves, rate: int) -> Floats:
        return values[:, first * rate : max(first * rate + 1, round(end * rate))].astype(np.float32)

    band_flux, chroma = cut(cues.band_flux, RATE), chroma_of(cues.pitches_between(first, end))
    places = np.arange(band_flux.shape[1]) * PITCH_RATE / RATE
    slow = [*cut(cues.pitch_flux, PITCH_RATE), change_of_harmony(chroma[:12], _CHANGE_FRAMES)]
    tonal = np.array([np.interp(places, np.arange(len(row)), row) for row in slow], np.float32)
    peaks = [_peaks_scored(rows) for rows in (band_flux, cut(cues.band_rise, RATE), tonal[:2])]
    return CueRows(first, peaks[0], peaks[1], peaks[2], scored(tonal[2]), cut(cues.band_level, RATE), chroma)


def scored(values: Floats) -> Floats:
    """Standard scores within 6 s, so that soft passages count like loud ones; near-silence is not blown up."""
    centred = values - uniform_filter1d(values, _SCORE_FRAMES)
    power = np.square(centred)
    variance = uniform_filter1d(power, _SCORE_FRAMES).clip(min=0) + 0.05 * power.mean(axis=-1, keepdims=True)
    scores: Floats = centred / np.sqrt(variance + 1e-10)
    return scores


def change_of_harmony(chroma: Floats, reach: int) -> Floats:
    """1 − the correlation between the `reach` columns before each column and those from it on."""
    count = chroma.shape[1]
    sums = np.cumsum(np.pad(chroma, ((0, 0), (reach + 1, reach)), "edge"), axis=1, dtype=np.float64)
    before, after = (sums[:, at + reach :][:, :count] - sums[:, at:][:, :count] for at in (0, reach))
    before, after = before - before.mean(axis=0), after - after.mean(axis=0)
    sizes = np.linalg.norm(before, axis=0) * np.linalg.norm(after, axis=0)
    change: Floats = ((sizes - (before * after).sum(axis=0)) / (sizes + 1e-6)).astype(np.float32)
    return change


def _peaks_scored(rows: Floats) -> Floats:
    return scored((rows - uniform_filter1d(rows, _BACKGROUND_FRAMES)).clip(min=0))
