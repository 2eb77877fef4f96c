from itertools import repeat

import numpy as np
import pytest

from mirviewer.audio.excerpts import Excerpt
from mirviewer.rhythm.split import harmonic_share, split_blocks, split_excerpt

RATE = 44100
SINE = np.sin(2 * np.pi * 440 * np.arange(3 * RATE) / RATE).astype(np.float32)
CLICKS = (np.arange(3 * RATE) % (RATE // 2) == RATE // 4).astype(np.float32)


def layer_of(samples, part, *, size=4096, rate=RATE):
    blocks = (samples[first : first + size] for first in range(0, len(samples), size))
    return np.concatenate(list(split_blocks(blocks, rate, part)))


def noise(length):
    return np.random.default_rng(0).normal(0, 0.1, (length, 2)).astype(np.float32)


def test_lines_along_time_are_harmonic_and_lines_along_frequency_percussive():
    magnitudes = np.zeros((40, 40), np.float32)
    magnitudes[10], magnitudes[:, 30] = 1, 1
    share = harmonic_share(magnitudes, frames=11, bins=11)
    assert [share[10, 5], share[25, 30], share[10, 30], share[25, 5]] == pytest.approx([1, 0, 0.5, 0.5])


@pytest.mark.parametrize(("sound", "part"), [(SINE, "harmonic"), (CLICKS, "percussive")])
def test_a_sound_goes_to_its_layer(sound, part):
    stereo = np.column_stack([sound, -sound])
    part = layer_of(stereo, part)
    assert np.sum(part**2) > 0.95 * (np.sum(part**2) + np.sum((stereo - part) ** 2))


def test_a_mixture_comes_apart_in_time_with_the_input():
    harmonic = layer_of(np.column_stack([0.1 * SINE + CLICKS] * 2), "harmonic")[:, 0]
    assert np.sum((harmonic - 0.1 * SINE) ** 2) < 0.001 * np.sum((0.1 * SINE) ** 2)


@pytest.mark.parametrize("rate", [1000, RATE, 96000])
@pytest.mark.parametrize("length", [1, 512, 70001])
def test_the_layers_add_up_to_the_input(rate, length):
    samples = noise(length)
    harmonic, percussive = (layer_of(samples, part, rate=rate) for part in ("harmonic", "percussive"))
    assert (harmonic.shape, harmonic.dtype) == (samples.shape, np.float32)
    np.testing.assert_allclose(harmonic + percussive, samples, atol=1e-6)


@pytest.mark.parametrize("size", [7, 1000, 10**6])
def test_block_sizes_do_not_matter(size):
    samples = noise(70001)
    np.testing.assert_array_equal(layer_of(samples, "harmonic", size=size), layer_of(samples, "harmonic"))


def test_silence_endless_or_empty():
    assert not next(split_blocks(repeat(np.zeros((1024, 2), np.float32)), RATE, "harmonic")).any()
    assert list(split_blocks([], RATE, "harmonic")) == []


@pytest.mark.parametrize("start", [0, 1, 2])
def test_an_excerpt_shows_what_is_heard(start):
    samples = noise(3 * RATE)[:, :1]
    excerpt = Excerpt(np.pad(samples[:, 0], RATE)[start * RATE :][: 3 * RATE], RATE, start, start + 1)
    split = split_excerpt(excerpt, "percussive")
    assert split.samples.shape == excerpt.samples.shape
    np.testing.assert_allclose(split.core(), layer_of(samples, "percussive")[start * RATE :][:RATE, 0], atol=1e-6)
