"""Sustained and struck sound, told apart by morphological opening of a spectrogram (Gkiokas 2016, section 2.3)."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.common.arrays import Floats

SoundPart: TypeAlias = Literal["harmonic", "percussive"]

_HOP_SECONDS = 512 / 44100  # half a window
_LINE = 11  # in frames and in bins
_CONTEXT_HOPS = _LINE  # an opening looks _LINE − 1 frames either way, and a frame one hop further
_HOPS_PER_CHUNK = 48


def harmonic_share(magnitudes: Floats, *, frames: int, bins: int) -> Floats:
    """Of each cell of a (bins, frames) spectrogram, 0..1; the rest is percussive.

    What lasts for `frames` counts as harmonic, what spreads over `bins` as percussive. Both are odd.
    """
    lasting, spread = _opening(magnitudes.T, frames).T, _opening(magnitudes, bins)
    both = np.hypot(lasting, spread)
    share: Floats = np.square(np.divide(lasting, both, out=np.full_like(both, 0.5**0.5), where=both > 0))
    return share


def split_blocks(blocks: Iterable[Floats], rate: int, part: SoundPart) -> Iterator[Floats]:
    """One part of a stream of (frames, channels) blocks, sample for sample. The two layers add up to the input."""
    hop = _hop(rate)
    context, chunk = _CONTEXT_HOPS * hop, _HOPS_PER_CHUNK * hop
    parts: list[Floats] = []
    pending = 0
    for block in blocks:
        if not parts:
            parts.append(np.zeros((context, block.shape[1]), np.float32))
        parts.append(block)
        pending += len(block)
        if pending >= chunk + context:
            samples = np.concatenate(parts)
            while pending >= chunk + context:
                yield _inner_part(samples[: chunk + 2 * context], hop, part)
                samples, pending = samples[chunk:], pending - chunk
            parts = [samples]
    if pending:
        samples = np.pad(np.concatenate(parts), ((0, -pending % hop + context), (0, 0)))
        yield _inner_part(samples, hop, part)[:pending]


def split_excerpt(excerpt: Excerpt, part: SoundPart) -> Excerpt:
    """One part of an excerpt and its margins."""
    hop = _hop(excerpt.rate)
    # Frames keep to the recording's grid, so that neighbouring excerpts join without a seam.
    lead = (excerpt.start - MARGIN_SECONDS) * excerpt.rate % hop + _CONTEXT_HOPS * hop
    length = len(excerpt.samples)
    padded = np.pad(excerpt.samples, (lead, -(lead + length) % hop + _CONTEXT_HOPS * hop))
    samples = _inner_part(padded[:, None], hop, part)[lead - _CONTEXT_HOPS * hop :, 0]
    return replace(excerpt, samples=samples[:length])


def _hop(rate: int) -> int:
    return 1 << round(float(np.log2(rate * _HOP_SECONDS)))


def _inner_part(samples: Floats, hop: int, part: SoundPart) -> Floats:
    """The part of a whole number of hops, less the context at both ends."""
    window = np.hanning(2 * hop + 1)[:-1].astype(np.float32)
    spectra = np.fft.rfft(sliding_window_view(samples.T, 2 * hop, axis=1)[:, ::hop] * window)
    # One mask for all channels leaves every instrument where it stands in the stereo image.
    spectra *= harmonic_share(np.abs(spectra).mean(axis=0).T, frames=_LINE, bins=_LINE).T
    frames = np.fft.irfft(spectra[:, _CONTEXT_HOPS - 1 : 1 - _CONTEXT_HOPS])
    frames *= window / (window**2 + np.roll(window, hop) ** 2)
    harmonic = (frames[:, :-1, hop:] + frames[:, 1:, :hop]).reshape(len(frames), -1).T
    whole = samples[_CONTEXT_HOPS * hop : -_CONTEXT_HOPS * hop]
    return np.ascontiguousarray(harmonic if part == "harmonic" else whole - harmonic, np.float32)


def _opening(values: Floats, length: int) -> Floats:
    """Along the first axis: removes every peak narrower than `length`."""
    padded = np.pad(values, ((length - 1, length - 1), (0, 0)), "symmetric")
    return _running(np.maximum, _running(np.minimum, padded, length), length)


def _running(extreme: np.ufunc, values: Floats, length: int) -> Floats:
    """The extreme of every `length` neighbours along the first axis, in log₂ `length` passes."""
    covered = 1
    while covered < length:
        step = min(covered, length - covered)
        values, covered = extreme(values[:-step], values[step:]), covered + step
    return values
