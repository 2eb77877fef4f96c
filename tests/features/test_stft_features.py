import numpy as np
import pytest
import scipy.fft

from mirviewer.features.binning import BinningSettings, band_edges, band_weights
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.frames import unit_frames
from mirviewer.features.notes import pitch_to_hz
from tests.support.music import RATE, music, sine

MUSIC = music(1, chords=6)


def cosines(values):
    return unit_frames(values).T @ unit_frames(values)


def test_spectrum_is_the_magnitude_under_a_hamming_window(extract):
    feature = extract(MUSIC, "spectrum")
    window = np.hamming(4096)
    expected = np.abs(np.fft.rfft(MUSIC[7 * 2205 - 2048 :][:4096] * window)) * 2 / window.sum()
    np.testing.assert_allclose(feature.values[:, 7], expected, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "rows", "band_of_a4"),
    [
        ("semitones", 88, "A4"),
        ("whole-tones", 44, "A4"),
        ("half-octaves", 16, "A4"),
        ("octaves-a", 8, "A4"),
        ("octaves-c", 8, "C4"),
        ("overlapping", 15, "A4"),
    ],
)
def test_presets_have_their_bands(extract, name, rows, band_of_a4):
    feature = extract(sine(440, 1), f"bands-{name}")
    assert len(feature.labels) == rows
    assert feature.values[feature.labels.index(band_of_a4), 5] > 0.99 * feature.values[:, 5].max()


def test_only_some_low_semitones_catch_no_bin(extract):
    noise = np.random.default_rng(0).normal(0, 0.1, RATE)
    empty = np.flatnonzero(extract(noise, "bands-semitones").values.max(axis=1) == 0)
    assert 0 < empty.max() < 24


def test_automatic_overlap_ends_a_band_where_the_next_but_one_starts():
    settings = BinningSettings(first=40, last=45, growth=2.5, overlap_rule="auto", highest=100)
    edges = band_edges(settings)
    np.testing.assert_allclose(edges[0], pitch_to_hz(np.array([39.5, 45.5])))
    np.testing.assert_allclose(edges[:-2, 1], edges[2:, 0])
    assert edges.max() <= pitch_to_hz(100.5)
    assert "overlap" not in settings.relevant_descriptions()


def test_bands_grow_and_overlap_by_a_fixed_share():
    low, high = band_edges(BinningSettings(growth=12, overlap=0.25)).T
    width = high - low
    np.testing.assert_allclose(width[1:], 2 * width[:-1])
    np.testing.assert_allclose(high[:-1] - low[1:], 0.25 * width[:-1])


@pytest.mark.parametrize(("shape", "mean"), [("rectangle", 1), ("triangle", 0.5), ("hamming", 0.54)])
def test_band_shapes(shape, mean):
    weights = band_weights(np.array([[1000.0, 3000.0]]), shape)
    assert (weights.max(), weights[weights > 0].mean()) == pytest.approx((1, mean), abs=0.01)


def test_textbook_mfcc_hears_up_to_the_nyquist_frequency(extract):
    textbook = {"low": 20, "high": 11025, "bands": 40, "keep": 20, "cut": 0}
    assert extract(MUSIC, "mfcc", **textbook).labels == tuple(f"c{number}" for number in range(20))
    bands = extract(sine(9000, 1), "mfcc-reconstructed", **textbook)
    assert int(bands.labels[bands.values[:, 5].argmax()]) == pytest.approx(9000, rel=0.08)


def test_reconstructed_mfcc_is_the_inverse_dct_of_the_kept_coefficients(extract):
    coefficients = np.pad(extract(MUSIC, "mfcc", keep=30).values, ((2, 20), (0, 0)))
    expected = scipy.fft.idct(coefficients, axis=0, norm="ortho")
    np.testing.assert_allclose(extract(MUSIC, "mfcc-reconstructed", keep=30).values, expected, atol=1e-4)


def test_log_pitch_keeps_the_cosines_of_its_coefficients_whatever_the_gain(extract):
    energies = extract(MUSIC, "pitch").values
    coefficients = scipy.fft.dct(np.log10(energies + 1e-3 * energies.max(axis=0)), axis=0, norm="ortho")[2:]
    np.testing.assert_allclose(cosines(extract(MUSIC / 64, "log-pitch").values), cosines(coefficients), atol=1e-4)


def test_amplitude_runs_from_silence_to_full_scale(extract):
    values = extract(np.concatenate([np.zeros(RATE), np.ones(RATE)]), "amplitude").values
    np.testing.assert_allclose(values[:, [5, 15]], np.log10(4411) * np.array([[0, 1], [1, 0]]), atol=1e-5)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("mfcc", {"cut": 20, "keep": 20}, "cut must be below keep"),
        ("mfcc", {"cut": 50}, "cut must be below bands"),
        ("mfcc", {"keep": 51}, "keep must not be above bands"),
        ("mfcc", {"low": 5000}, "low must be below high"),
        ("bands-custom", {"first": 30}, "first must not be above last"),
        ("bands-custom", {"highest": 24}, "fewer than two bands"),
        ("bands-custom", {"growth": 0}, "more than 512 bands"),
    ],
)
def test_settings_that_contradict_each_other_are_refused(name, changes, message):
    with pytest.raises(ValueError, match=message):
        choose_feature(name, changes)
