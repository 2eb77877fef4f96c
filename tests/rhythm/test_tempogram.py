import numpy as np
import pytest

from mirviewer.rhythm.tempogram import TempogramSettings, tempi, tempogram


def strength(feature, bpm, seconds):
    return feature.values[np.abs(tempi() - bpm).argmin(), round(seconds * feature.rate)]


def pulses(period, seconds):
    return np.convolve(np.arange(100 * seconds) % period == 0, [0.5, 1, 0.5], "same").astype(np.float32)


@pytest.mark.parametrize(("method", "echo", "no_echo"), [("fourier", 240, 60), ("autocorrelation", 60, 240)])
def test_a_pulse_and_its_echoes(method, echo, no_echo):
    feature = tempogram(pulses(50, 30), TempogramSettings(method))
    assert min(strength(feature, 120, 15), strength(feature, echo, 15)) > 0.7
    assert max(strength(feature, no_echo, 15), strength(feature, 150, 15)) < 0.1


def test_a_change_of_tempo_is_followed():
    feature = tempogram(np.concatenate([pulses(50, 20), pulses(75, 20)]), TempogramSettings())
    assert strength(feature, 120, 10) > 5 * strength(feature, 80, 10)
    assert strength(feature, 80, 30) > 5 * strength(feature, 120, 30)


@pytest.mark.parametrize("method", ["fourier", "autocorrelation"])
@pytest.mark.parametrize("frames", [1, 1000])
def test_silence_has_no_tempo(method, frames):
    assert not tempogram(np.zeros(frames, np.float32), TempogramSettings(method)).values.any()
