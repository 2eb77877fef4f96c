import numpy as np
import pytest

from mirviewer.audio.excerpts import read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import FEATURES, choose_feature
from mirviewer.features.frames import flat_frames
from mirviewer.features.notes import hz_to_pitch, tuning_cents
from mirviewer.features.spectrogram import DB_PER_STEP, FLOOR_DB, SpectrogramSettings, spectrogram
from tests.support.music import RATE, music, sine, write


@pytest.fixture
def analyse(tmp_path):
    return lambda samples, rate=RATE, **options: Analysis(
        write(tmp_path / "a.wav", samples, rate, subtype="FLOAT"), **options
    )


def compute(analysis, name):
    return FEATURES[name].compute(analysis, FEATURES[name].defaults)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
def test_a_440_hz_sine_is_an_a_at_any_sample_rate(analyse, rate):
    analysis = analyse(sine(440, 3, rate), rate)
    for name, label in (("pitch", "A4"), ("chroma", "A"), ("cens", "A"), ("robust", "A")):
        feature = compute(analysis, name)
        assert feature.labels[feature.values.mean(axis=1).argmax()] == label


def test_a_sweep_climbs_through_the_keys_in_order(analyse):
    hz = 26 * (4300 / 26) ** np.linspace(0, 1, 40 * RATE)
    strongest = analyse(np.sin(2 * np.pi * np.cumsum(hz) / RATE), tuning_hz=440).pitch.values.argmax(axis=0)[2:-2]
    above_the_bass = strongest[strongest >= 15]  # below C2 the Fourier bins are wider than a semitone
    assert (np.diff(above_the_bass) >= 0).all()
    assert set(above_the_bass) == set(range(15, 88))


@pytest.mark.parametrize("cents", [-42, -15, 0, 30])
def test_tuning_is_estimated(analyse, cents):
    assert tuning_cents(analyse(music(1, shift=cents / 100, chords=20)).estimated_tuning_hz) == pytest.approx(
        cents, abs=3
    )


def test_noise_has_standard_tuning(analyse):
    assert analyse(np.random.default_rng(0).normal(0, 0.1, 20 * RATE)).estimated_tuning_hz == 440


def test_tuning_set_by_hand_renames_the_notes(analyse):
    assert compute(analyse(sine(415, 2)), "chroma").values.mean(axis=1).argmax() == 8
    assert compute(analyse(sine(415, 2), tuning_hz=415), "chroma").values.mean(axis=1).argmax() == 9


@pytest.mark.parametrize("name", ["robust", "chroma", "cens", "mfcc"])
def test_gain_changes_nothing(analyse, name):
    loud = compute(analyse(music(1, chords=16)), name).values
    np.testing.assert_allclose(compute(analyse(music(1, chords=16) / 1024), name).values, loud, atol=2e-3)


def test_opposite_phase_analyses_like_mono(analyse):
    mono = music(1, chords=16)
    expected = compute(analyse(mono), "robust").values
    np.testing.assert_allclose(compute(analyse(np.stack([mono, -mono], axis=1)), "robust").values, expected, atol=1e-3)


@pytest.mark.parametrize("name", FEATURES)
@pytest.mark.parametrize("samples", [np.zeros(3 * RATE), np.ones(1), sine(440, 0.05)], ids=["silent", "one", "short"])
def test_silent_and_tiny_recordings_give_finite_frames(analyse, name, samples):
    feature = compute(analyse(samples), name)
    assert feature.values.shape[0] == len(feature.labels)
    assert feature.values.size
    assert np.isfinite(feature.values).all()


def test_silence_is_flat_and_unlike_any_music(analyse):
    values = compute(analyse(np.concatenate([music(1, chords=10), np.zeros(3 * RATE)])), "robust").values
    assert flat_frames(values)[53:].all()
    assert not flat_frames(values)[:49].any()
    np.testing.assert_allclose(values[:, -1] @ values[:, :49], 0, atol=1e-4)


@pytest.mark.parametrize("changes", [{"window": 0}, {"window": "wide"}, {"window": 2.5}, {"height": 3}])
def test_wrong_settings_are_refused(changes):
    with pytest.raises(ValueError, match=next(iter(changes))):
        choose_feature("cens", changes)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
@pytest.mark.parametrize("hz", [110, 1760])
@pytest.mark.parametrize(
    "settings",
    [SpectrogramSettings(), *(SpectrogramSettings("stft", 8192, axis) for axis in ("piano", "log", "linear"))],
)
def test_spectrogram_shows_a_tone_at_its_height_time_and_level(tmp_path, settings, hz, rate):
    samples = np.concatenate([np.zeros(rate), sine(hz, 2, rate), np.zeros(rate)])
    with AudioReader(write(tmp_path / "a.wav", samples, rate)) as reader:
        cells = spectrogram(next(read_excerpts(reader)), settings, 25)
    low, high = settings.extent(rate)
    row = cells[:, 50].argmax()
    row_height = (high - low) / len(cells)
    assert low + (row + 0.5) * row_height == pytest.approx(
        hz if settings.is_linear else hz_to_pitch(hz), abs=1.5 * row_height
    )
    assert FLOOR_DB + cells[row, 50] * DB_PER_STEP == pytest.approx(-6, abs=1.6)  # a Hann window loses up to 1.4 dB
    within_6_db = np.flatnonzero(cells[row] >= cells[row, 50] - 6 / DB_PER_STEP)
    assert within_6_db[[0, -1]] == pytest.approx([25, 75], abs=1)
