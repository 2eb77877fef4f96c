import numpy as np
import pytest

from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from tests.support.music import RATE, music, write


def hiss(seconds):
    return 0.01 * np.random.default_rng(0).standard_normal(round(seconds * RATE))


def applause(seconds):
    """A hundred and fifty claps a second, which die away."""
    random, count = np.random.default_rng(1), round(seconds * RATE)
    strokes = np.convolve(random.random(count) < 150 / RATE, np.exp(-np.arange(400) / 100))[:count]
    return 0.1 * strokes * random.standard_normal(count) * np.linspace(3, 0, count).clip(max=1)


@pytest.mark.parametrize("noise", [hiss(1.5), np.append(applause(4), np.zeros(RATE))], ids=len)
def test_noise_around_the_music_has_no_beats(tmp_path, noise):
    samples, start = np.concatenate([noise, music(1, chords=20), applause(5)]), len(noise) / RATE
    beats = RhythmAnalysis(write(tmp_path / "a.wav", samples)).rhythm(RhythmMethods(), Corrections()).beats.times
    assert beats[0] == pytest.approx(start, abs=0.05)
    assert start + 9 <= beats[-1] <= start + 10.1  # the first clap may fall on a beat


def test_strokes_in_hiss_are_music(tmp_path):
    samples = hiss(12)
    for first in range(RATE, 11 * RATE, RATE // 2):
        samples[first : first + 1000] *= 1 + 20 * np.exp(-np.arange(1000) / 300)
    notes = RhythmAnalysis(write(tmp_path / "a.wav", samples)).first_pass().notes
    assert np.abs(notes[:, None] - np.arange(1, 11, 0.5)).min(axis=0).max() < 0.03
