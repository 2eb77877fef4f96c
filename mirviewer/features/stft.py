"""The magnitude spectrum as a feature (Kreuzer 2008, §4)."""

from collections.abc import Iterable, Iterator

import numpy as np

from mirviewer.audio.excerpts import Excerpt
from mirviewer.common.arrays import Floats
from mirviewer.features.feature import FRAME_RATE, Feature
from mirviewer.features.notes import hz_labels
from mirviewer.features.spectrum import magnitudes

_SAMPLE_RATE, _WINDOW = 22050, 4096
BIN_HZ = np.linspace(0, _SAMPLE_RATE / 2, _WINDOW // 2 + 1)


def spectra(excerpts: Iterable[Excerpt]) -> Iterator[Floats]:
    """(bins, frames) magnitudes of each excerpt. A full-scale sine gives 1."""
    window = np.hamming(_WINDOW).astype(np.float32)
    for excerpt in excerpts:
        yield magnitudes(excerpt.resampled(_SAMPLE_RATE).frames(_WINDOW, FRAME_RATE), size=_WINDOW, window=window).T


def spectrum(excerpts: Iterable[Excerpt]) -> Feature:
    rows_first = [np.ascontiguousarray(part) for part in spectra(excerpts)]
    return Feature(np.concatenate(rows_first, axis=1), FRAME_RATE, hz_labels(BIN_HZ))
