"""Each key's share of the sound, by a factorisation that the score constrains (after Ewert and Müller 2012).

A key's spectrum may have only its own partials, and may sound only near its notes.
"""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.features.notes import pitch_to_hz
from mirviewer.score.notes.played import PlayedNotes
from mirviewer.score.notes.spectra import BIN_HZ, Stretch, band_centres

_ROUNDS = 12
_PARTIALS = np.arange(1, 21)
_EARLY_SECONDS, _RINGING_SECONDS = 0.45, 0.6
_NOISES = 4  # broad spectra that take up hammers, bows and the room
_TINY = np.float32(1e-7)


@dataclass(frozen=True, eq=False)
class Separation:
    keys: Integers  # MIDI numbers, rising
    spectra: Floats  # (bands, keys and then noises), each summing to 1
    strengths: Floats  # (keys and then noises, frames)

    def rows_of(self, pitches: Integers) -> Integers:
        return np.searchsorted(self.keys, pitches)


def separate(stretch: Stretch, notes: PlayedNotes, tuning_hz: float) -> Separation:
    keys, rows = np.unique(notes.pitches, return_inverse=True)
    peak = stretch.bands.max() + _TINY
    heard = stretch.bands / peak + np.float32(1e-5)
    strengths = np.zeros((len(keys) + _NOISES, heard.shape[1]), np.float32)
    strengths[len(keys) :] = 0.05
    for early, late, likelihood in ((_EARLY_SECONDS, _RINGING_SECONDS, 0.1), (0, 0, 1)):
        firsts, stops = (stretch.frames_of(each).clip(min=0) for each in (notes.starts - early, notes.ends + late))
        for row, first, stop in zip(rows.tolist(), firsts.tolist(), stops.tolist(), strict=True):
            strengths[row, first:stop] = likelihood
    spectra = np.hstack([combs(pitch_to_hz(keys.astype(float), tuning_hz), _PARTIALS, -1), _noises()])
    spectra /= spectra.sum(axis=0) + _TINY
    for turn in range(_ROUNDS):
        strengths *= spectra.T @ _misfit(heard, spectra, strengths)
        if 0 < turn < _ROUNDS - 2:
            own = strengths[: len(keys)]
            spectra[:, : len(keys)] *= _misfit(heard, spectra, strengths) @ own.T / (own.sum(axis=1) + _TINY)
            totals = spectra.sum(axis=0) + _TINY
            spectra /= totals
            strengths *= totals[:, None]
        for each in (spectra, strengths):
            each[each < 1e-12] = 0  # denormal numbers are slow
    return Separation(keys, spectra, strengths * peak)


def combs(fundamentals: Doubles, partials: Integers, slope: float) -> Floats:
    """(bands, tones). The teeth widen upwards, for vibrato and for stiff strings."""
    places = fundamentals[:, None] * partials
    widths = np.hypot(0.75 * BIN_HZ, places * (0.012 + 0.0007 * partials))
    distances = np.abs(band_centres()[:, None, None] - places) / widths
    teeth = np.exp(-0.5 * distances.clip(max=3) ** 2) * (distances < 2.8)
    return np.asarray(teeth @ partials.astype(float) ** slope, np.float32)


def _noises() -> Floats:
    octaves = np.log2(band_centres())
    peaks = np.linspace(octaves[0], octaves[-1], _NOISES)
    return np.array([np.interp(octaves, peaks, row) for row in np.eye(_NOISES)], np.float32).T


def _misfit(heard: Floats, spectra: Floats, strengths: Floats) -> Floats:
    model = spectra @ strengths
    model += _TINY
    ratios: Floats = np.divide(heard, model, out=model)
    return ratios
