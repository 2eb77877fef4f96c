"""Pitch-class features: (12, frames) with C in row 0 and frames of unit length, all made from pitch energies."""

from dataclasses import dataclass

import numpy as np

from mirviewer.features.bands import pitch_class_folding
from mirviewer.features.energy_statistics import CensSettings, energy_statistics
from mirviewer.features.feature import Feature
from mirviewer.features.frames import cosine_basis, hann, silent_frames, smoothed, unit_frames
from mirviewer.features.notes import PIANO_PITCHES, PITCH_CLASSES
from mirviewer.features.settings import Settings, setting

_ROBUST_PITCHES = range(24, 108)
_KEY_SECONDS = 8
# Passages more than 40 dB below the recording's peak are not compressed as if they were loud.
_QUIET_SHARE = 1e-4
_BLOCK_FRAMES = 8192  # hours of them are not copied whole


@dataclass(frozen=True)
class RobustSettings(Settings):
    compression: int = setting(300, "Compression", "Higher values give soft notes more say", limits=(1, 10000))
    timbre_cut: int = setting(30, "Timbre removal", "How many of the 84 DCT coefficients to drop", limits=(0, 60))
    key_removal: float = setting(0.7, "Key removal", "Share of the 8 s running mean to subtract", limits=(0, 1))
    window: int = setting(3, "Smoothing", "Length of the Hann window, in frames of 0.1 s", limits=(1, 201))
    step: int = setting(1, "Step", "Keep every so many frames of 0.1 s", limits=(1, 20))


def chroma(pitch: Feature) -> Feature:
    """The energy of each pitch class."""
    folded = pitch_class_folding(PIANO_PITCHES) @ pitch.values
    return Feature(unit_frames(folded, silent_frames(pitch.values)), pitch.rate, PITCH_CLASSES)


def cens(pitch: Feature, settings: CensSettings) -> Feature:
    """Chroma energy normalised statistics (Müller, Kurth and Clausen 2005): quantised shares, smoothed."""
    return energy_statistics(chroma(pitch), settings)


def robust_chroma(pitch: Feature, settings: RobustSettings) -> Feature:
    """Chroma without timbre (as in CRP, Müller and Ewert 2010) and without what merely says "in this key".

    Sounding frames have zero mean, so they are at right angles to the flat frame that stands for silence.
    """
    first = _ROBUST_PITCHES.start - PIANO_PITCHES.start
    energies = pitch.values[first : first + len(_ROBUST_PITCHES)]
    silent = silent_frames(energies)
    reference = energies.max(axis=0) + _QUIET_SHARE * energies.max() + np.finfo(np.float32).eps ** 2
    detail = cosine_basis(len(energies))[settings.timbre_cut :]
    folding = pitch_class_folding(_ROBUST_PITCHES) @ detail.T @ detail
    blocks = [slice(first, first + _BLOCK_FRAMES) for first in range(0, len(reference), _BLOCK_FRAMES)]
    folded = [folding @ np.log1p(energies[:, each] * (settings.compression / reference[each])) for each in blocks]
    values = unit_frames(np.concatenate(folded, axis=1), silent)
    values -= values.mean(axis=0)

    span = round(_KEY_SECONDS * pitch.rate) + 1
    values -= settings.key_removal * smoothed(values, np.ones(span, np.float32))
    kept = slice(None, None, settings.step)
    values = smoothed(values, hann(settings.window))[:, kept]
    return Feature(unit_frames(values, silent[kept]), pitch.rate / settings.step, PITCH_CLASSES)
