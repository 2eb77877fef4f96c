import numpy as np
import pytest

from mirviewer.features.feature import Feature
from mirviewer.features.frames import hann, smoothed, unit_frames
from mirviewer.features.notes import PITCH_CLASSES
from mirviewer.matching.self_similarity import self_similarity


def chroma(seconds):
    return unit_frames(smoothed(np.random.default_rng(0).normal(size=(12, 10 * seconds)).astype(np.float32), hann(9)))


def test_a_repeat_is_found_in_three_hours():
    values = chroma(10800)
    values[:, 80_013:83_013] = values[:, 10_000:13_000]
    found = self_similarity(Feature(values, 10, PITCH_CLASSES), (0, 10800), (0, 10800), any_key=False)
    assert found.values.shape == (600, 600)
    passage, repeat = found.stripe_at(1150, 8170, 3)
    assert (*passage, *repeat) == pytest.approx((1000, 1300, 8001, 8301), abs=40)  # two cells


def test_a_slower_repeat_is_a_stripe_and_silence_is_none():
    values = chroma(120)
    values[:, 600:900] = values[:, (100 + 0.8 * np.arange(300)).astype(int)]
    values[:, 1000:] = 12**-0.5
    found = self_similarity(Feature(values, 10, PITCH_CLASSES), (0, 120), (0, 120), any_key=False)
    assert found.stripe_at(22, 75, 3)[1] == pytest.approx((60, 90), abs=2)
    assert found.stripe_at(110, 112, 3) is None
