"""The colour of a sound, and how it moves (section 8.1)."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Floats
from mirviewer.features.bands import mel_edges, triangles_between
from mirviewer.features.frames import cosine_basis
from mirviewer.features.spectrum import magnitudes

_SAMPLE_RATE, _WINDOW, _FRAME_RATE = 22050, 1024, 43
_HZ = np.linspace(0, _SAMPLE_RATE / 2, _WINDOW // 2 + 1)
_BANDS, _COEFFICIENTS = 50, 20
_FILTERS = triangles_between(mel_edges(0, _SAMPLE_RATE / 2, _BANDS), _HZ).astype(np.float32)
_RUN, _BLOCK = 10, 100
# Of magnitudes whose frames sum to 1 on average. What lies below is mostly the codec's doing.
_FLOOR = 1e-5
_AUDIBLE_SHARE = 1e-3


def timbre_profile(excerpts: Sequence[Excerpt]) -> Floats:
    """Five statistics of 28 measures, averaged over the blocks of 2.3 s that are not silent. Gain does not count."""
    frames = (excerpt.resampled(_SAMPLE_RATE).frames(_WINDOW, _FRAME_RATE) for excerpt in excerpts)
    spectra = np.concatenate([magnitudes(each, size=_WINDOW) for each in frames])
    levels = spectra.sum(axis=1)
    audible = levels >= _AUDIBLE_SHARE * levels.max()
    measures = _measures(spectra / (levels[audible].mean() + 1e-30) + _FLOOR)
    runs = sliding_window_view(measures, _RUN, axis=1)
    means, spreads = runs.mean(axis=2), runs.std(axis=2)
    length = min(_BLOCK, means.shape[1])

    def blocks(values: Floats) -> Floats:
        return sliding_window_view(values[..., : means.shape[1]], length, axis=-1)[..., :: length // 2, :]

    statistics = [blocks(each).mean(axis=2) for each in (measures, spreads)]
    statistics += [blocks(each).std(axis=2) for each in (measures, means, spreads)]
    weights = blocks(audible.astype(np.float32)).mean(axis=1) + 1e-6
    return np.asarray(np.average(np.concatenate(statistics), axis=1, weights=weights), np.float32)


def _measures(spectra: Floats) -> Floats:
    """(28, frames) from (frames, bins). Those with a long tail are compressed, or one recording would set the scale."""
    cepstra = cosine_basis(_BANDS)[:_COEFFICIENTS] @ np.log(_FILTERS @ spectra.T)
    shares, khz = spectra / spectra.sum(axis=1, keepdims=True), (_HZ / 1000).astype(np.float32)
    centroid = shares @ khz
    offsets = khz - centroid[:, None]
    squares = shares * offsets * offsets
    variance, third, fourth = squares.sum(axis=1), (squares * offsets).sum(axis=1), (squares * offsets**2).sum(axis=1)
    logarithms = np.log(spectra)
    compactness = np.abs(np.diff(logarithms, 2, axis=1)).mean(axis=1) / 3
    flux = np.linalg.norm(np.diff(spectra, axis=0, prepend=spectra[:1]), axis=1)
    roll_off = khz[(np.cumsum(shares, axis=1) < 0.95).sum(axis=1)]
    shape = [np.log(variance), np.arcsinh(third / variance**1.5), np.log(fourth / variance**2)]
    return np.vstack(
        [cepstra, np.log(centroid), np.log(spectra.var(axis=1) + 1e-12), compactness, flux, roll_off, *shape]
    )
