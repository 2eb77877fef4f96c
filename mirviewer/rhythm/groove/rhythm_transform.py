"""The approximately invertible rhythm transform: from accents to signed periodicities, and back.

After Aggelos Gkiokas, "Automatic Music Information Retrieval with Emphasis on Rhythm", Athens, 2016, chapter 7.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.common.imports import import_lock
from mirviewer.rhythm.resonance.accents import differentiator
from mirviewer.rhythm.resonance.resonators import humps

SAMPLE_RATE, HOP, SEGMENT_FRAMES = 22050, 512, 512
FRAME_RATE = SAMPLE_RATE / HOP
TEMPI = np.arange(20, 301)

_LEAST_SINGULAR_SHARE = 0.01
_DRIFT_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class RhythmTransform:
    values: Doubles  # (bands, TEMPI), signed
    shift: int  # in frames, of all resonators together
    reference: Doubles  # over TEMPI: the periodicity if each resonator could take its own best shift

    @property
    def periodicity(self) -> Doubles:
        return np.asarray(np.abs(self.values).sum(axis=0))


def transform(accents: Doubles) -> RhythmTransform:
    """Of standardised (bands, SEGMENT_FRAMES) accents, at the shift that loses least (Eq. 7.8-7.11)."""
    spectra = np.fft.rfft(accents)[:, None] * np.fft.rfft(_resonators()).conj()
    responses = np.fft.irfft(spectra)  # (bands, tempi, shifts)
    reference = np.abs(responses.max(axis=2)).sum(axis=0)
    together = np.abs(responses.sum(axis=0))
    shift = int(np.argmax(reference @ together / np.linalg.norm(together, axis=0).clip(min=1e-12)))
    return RhythmTransform(responses[..., shift], shift, reference)


def values_at(accents: Doubles, shift: int) -> Doubles:
    """The transform's values at a given shift, at which those of several segments can be mixed."""
    return np.asarray(np.roll(accents, -shift, axis=1) @ _resonators().T)


def inverse(transformed: RhythmTransform) -> Doubles:
    """Standardised accents. By least squares: the resonators overlap, and their plain sum (Eq. 7.12) is blurred."""
    return standardised(np.roll(transformed.values @ _pseudo_inverse(), transformed.shift, axis=1))


def standardised(curves: Doubles) -> Doubles:
    centred = curves - curves.mean(axis=1, keepdims=True)
    return np.asarray(centred / centred.std(axis=1, keepdims=True).clip(min=1e-12))


def energies_from(accents: Doubles, original: Doubles) -> Doubles:
    """Undoes the difference and the logarithm (Eq. 7.3).

    Summed accents drift by tens of dB, so the `original` energies give whatever changes more slowly than a beat.
    """
    with import_lock:
        from scipy.ndimage import gaussian_filter1d

    true = accents_of(original)
    logs = np.cumsum(true.std(axis=1, keepdims=True) * accents + true.mean(axis=1, keepdims=True), axis=1)
    energies = np.exp(logs - gaussian_filter1d(logs - np.log(original), _DRIFT_SECONDS * FRAME_RATE))
    return np.asarray(np.minimum(energies, original.max(axis=1, keepdims=True)))


def accents_of(energies: Doubles) -> Doubles:
    """The rise of positive (bands, frames) energies, in nepers."""
    logs = np.log(energies)
    return np.diff(logs, axis=1, prepend=logs[:, :1])


@cache
def _resonators() -> Doubles:
    """(TEMPI, SEGMENT_FRAMES): differentiated, and of unit length (Eq. 7.6)."""
    rows = []
    for period in 60 * FRAME_RATE / TEMPI:
        order = max(1, round(period / 8))
        phases = 2 * np.pi * np.arange(-order, SEGMENT_FRAMES + order) / period
        rows.append(np.convolve(humps(phases), differentiator(order), "valid"))
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))


@cache
def _pseudo_inverse() -> Doubles:
    return np.asarray(np.linalg.pinv(_resonators().T, rcond=_LEAST_SINGULAR_SHARE), np.float64)
