import numpy as np
import pytest
import scipy.signal
import soxr

from mirviewer.features.energy_statistics import graded
from mirviewer.features.filter_bank import band_pass
from tests.support.music import RATE, music, sine


def strongest(feature):
    return feature.labels[feature.values.mean(axis=1).argmax()]


def test_the_band_of_a4_has_its_edges_ripple_and_rejection():
    sections, rate = band_pass(69, 440)
    hz = [*np.linspace(431.2, 448.8, 50), 422.0, 458.0]
    decibels = 20 * np.log10(np.abs(scipy.signal.sosfreqz(sections, hz, fs=rate)[1]))
    assert (len(sections), rate) == (4, 4410)
    assert decibels[:50].min() == pytest.approx(-1, abs=0.01)
    assert decibels[50:].max() < -45


def test_a_sweep_climbs_through_all_88_bands_in_order(extract):
    hz = 26 * (4300 / 26) ** np.linspace(0, 1, 90 * RATE)
    rows = extract(np.sin(2 * np.pi * np.cumsum(hz) / RATE), "pitch-filterbank").values.argmax(axis=0)
    assert (np.diff(rows) >= 0).all()
    assert set(rows) == set(range(88))


def test_blocks_equal_filtering_the_whole_forwards_and_backwards(extract):
    noise = np.random.default_rng(0).normal(0, 0.1, 70 * RATE)
    values = extract(noise, "pitch-filterbank").values
    assert values.shape == (88, 700)
    for pitch in (21, 56, 57, 92, 93, 108):
        sections, rate = band_pass(pitch, 440)
        padded = soxr.resample(np.pad(noise, 20 * RATE), RATE, rate)
        sums = np.cumsum(scipy.signal.sosfiltfilt(sections, padded) ** 2)
        borders = sums[np.arange(199, 901) * rate // 10]
        expected = 2 * (borders[2:] - borders[:-2]) / (0.2 * rate)
        # Squared samples ripple at twice the frequency; the envelope does not. At A0 that is up to 3 %.
        np.testing.assert_allclose(values[pitch - 21], expected, rtol=0.04, atol=0.02 * expected.mean())


@pytest.mark.parametrize("rate", [8000, 44100])
@pytest.mark.parametrize(
    ("name", "label"),
    [("pitch-filterbank", "A4"), ("pitch-statistics", "A4"), ("chroma-filterbank", "A"), ("cens-filterbank", "A")],
)
def test_a_440_hz_sine_is_an_a(extract, name, label, rate):
    assert strongest(extract(sine(440, 3, rate), name, rate=rate)) == label


def test_the_bands_follow_the_tuning(extract):
    assert strongest(extract(sine(415, 3), "pitch-filterbank", tuning_hz=415)) == "A4"


def test_grades():
    shares = np.array([0, 0.05, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.41, 1], np.float32)
    assert graded(shares).tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]


@pytest.mark.parametrize("name", ["cens-filterbank", "pitch-statistics"])
def test_statistics_come_once_a_second_whatever_the_gain(extract, name):
    samples = music(1, chords=16)
    loud = extract(samples, name)
    assert (loud.rate, loud.values.shape[1]) == (1, 8)
    np.testing.assert_allclose(extract(samples / 1024, name).values, loud.values, atol=1e-5)
