"""Drums as the non-negative independent components of what each onset adds to the spectrum (§4.3.1)."""

import itertools
from collections.abc import Callable, Iterable

import numpy as np
from scipy.ndimage import maximum_filter1d

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.imports import import_lock
from mirviewer.features.spectrum import magnitudes
from mirviewer.rhythm.groove.kit import INSTRUMENTS, Drums, DrumSound
from mirviewer.rhythm.steadiness import is_steady

_SAMPLE_RATE, _WINDOW, _RATE = 44100, 2048, 100
_HZ = np.linspace(0, _SAMPLE_RATE / 2, _WINDOW // 2 + 1)
_DECAY_FRAMES, _RISE_FRAMES = 20, 4
_LEAD_SECONDS = 0.006  # the window meets an attack before its centre does
_LEAST_ONSET_SHARE, _LEAST_HIT_SHARE = 0.1, 0.4
_MOST_COMPONENTS, _LEAST_SINGULAR_SHARE = 8, 0.1
_ANGLES = np.linspace(-np.pi, np.pi, 120, endpoint=False)
_SWEEPS = 8
_FEWEST_HITS = 4
_KICK_BELOW_HZ, _HIHAT_ABOVE_HZ = 200, 5000


def drums_by_components(excerpts: Callable[[int], Iterable[Excerpt]]) -> Drums:
    """Reads the recording twice, with `excerpts(0)` and `excerpts(1)`, so that its spectrogram need not be kept."""
    products = np.zeros((len(_HZ), len(_HZ)))
    for excerpt in excerpts(0):
        rises = _onsets(excerpt)[2]
        products += rises.T @ rises
    profiles = _profiles(products)
    if not len(profiles):
        return Drums()
    parts = []
    for excerpt in excerpts(1):
        frames, spectra, rises = _onsets(excerpt)
        after = (spectra @ profiles.T)[frames[:, None] + np.arange(_DECAY_FRAMES + _RISE_FRAMES)]
        peaks = after[:, :_RISE_FRAMES].max(axis=1)
        dies_away = after[:, _RISE_FRAMES:].min(axis=1) < peaks / 2
        parts.append((excerpt.start + (frames - 1) / _RATE + _LEAD_SECONDS, rises @ profiles.T, dies_away))
    times, gains, dies_away = (np.concatenate(column) for column in zip(*parts, strict=True))

    found = []
    for profile, gain, dies in zip(profiles, gains.T, dies_away.T, strict=True):
        typical = np.percentile(gain, 95)
        is_hit = gain > _LEAST_HIT_SHARE * typical
        instrument = _instrument(profile)
        if instrument and is_hit.sum() >= _FEWEST_HITS and dies[is_hit].mean() >= 0.5:
            found.append((instrument, times[is_hit], (gain[is_hit] / typical).clip(max=1), profile / profile.max()))
    found.sort(key=lambda each: list(INSTRUMENTS).index(each[0]))
    return Drums(
        tuple(
            DrumSound(f"source{number}", instrument, hits, strengths, _HZ, spectrum)
            for number, (instrument, hits, strengths, spectrum) in enumerate(found, 1)
        )
    )


def _onsets(excerpt: Excerpt) -> tuple[Integers, Floats, Floats]:
    """The onsets' places in the (frames, bins) spectrogram, which begins a frame early; that; and their rises."""
    after = _DECAY_FRAMES + _RISE_FRAMES
    spectra = magnitudes(excerpt.resampled(_SAMPLE_RATE).frames(_WINDOW, _RATE, before=1, after=after), size=_WINDOW)
    rises = np.diff(spectra, axis=0).clip(min=0)
    sums = rises.sum(axis=1)
    is_onset = (sums == maximum_filter1d(sums, 9)) & (sums > _LEAST_ONSET_SHARE * sums.max())
    frames = np.flatnonzero(is_onset[:-after] & (not is_steady(excerpt)))
    return frames + 1, spectra, rises[frames]


def _profiles(products: Doubles) -> Floats:
    """(sources, bins): the leading principal components, turned until they are as little negative as can be."""
    with import_lock:
        import scipy.linalg

    values, vectors = scipy.linalg.eigh(products, subset_by_index=(len(_HZ) - _MOST_COMPONENTS, len(_HZ) - 1))
    rows = vectors.T[values > max(_LEAST_SINGULAR_SHARE**2 * values[-1], 1e-20)]
    rows *= np.where(rows.sum(axis=1, keepdims=True) < 0, -1, 1)
    cosines, sines = np.cos(_ANGLES), np.sin(_ANGLES)
    turns = np.array([[cosines, sines], [-sines, cosines]]).transpose(2, 0, 1)
    for _, pair in itertools.product(range(_SWEEPS), itertools.combinations(range(len(rows)), 2)):
        turned = turns @ rows[list(pair)]
        rows[list(pair)] = turned[np.square(turned.clip(max=0)).sum(axis=(1, 2)).argmin()]
    profiles: Floats = rows.clip(min=0).astype(np.float32)
    return profiles


def _instrument(profile: Floats) -> str | None:
    """By the centre of its power. None for a pitched sound, whose power lies in a few partials."""
    power = np.square(profile) / np.square(profile).sum()
    centre = float(power @ _HZ)
    if centre < _KICK_BELOW_HZ:
        return "kick"
    if np.sort(power)[-5:].sum() >= 0.5:
        return None
    return "hihat" if centre > _HIHAT_ABOVE_HZ else "snare"
