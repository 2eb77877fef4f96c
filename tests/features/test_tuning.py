from dataclasses import replace

import numpy as np
import pytest

from mirviewer import describe, find_passage
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.notes import tuning_cents
from mirviewer.features.tuning import describe_tuning
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from tests.support.music import RATE, music, sinking, write


def cents_at(recording, *times):
    return [tuning_cents(recording.tuning_at(time)) for time in times]


@pytest.mark.parametrize("cents", [0, -32, 49])
def test_a_steady_recording_has_one_tuning(tmp_path, cents):
    recording = describe(write(tmp_path / "a.wav", music(1, shift=cents / 100)))
    assert recording.tuning_curve == ()
    assert (tuning_cents(recording.tuning_hz) - cents + 50) % 100 == pytest.approx(50, abs=3)


def test_noise_and_silence_have_no_curve(tmp_path):
    noise = np.random.default_rng(0).normal(0, 0.1, 60 * RATE)
    assert describe(write(tmp_path / "a.wav", np.concatenate([noise, 0 * noise]))).tuning_curve == ()


def test_a_tuning_that_cannot_be_measured_is_called_assumed(tmp_path):
    time, noise = np.arange(5 * RATE) / RATE, np.random.default_rng(0).normal(0, 0.1, 5 * RATE)
    for name, samples in (("noise", noise), ("tone", 0.3 * np.sin(2 * np.pi * 440 * time))):
        words = describe_tuning(describe(write(tmp_path / f"{name}.wav", samples)).tuning_hz, ())
        assert words.endswith("440.0 Hz (assumed)") == (name == "noise")
    assert describe_tuning(440, (), by_hand=True) == "A = 440.0 Hz (set by hand)"


def test_each_piece_of_a_disc_has_its_own_tuning_and_key(tmp_path):
    pieces = [music(seed, shift=cents / 100, chords=40) for seed, cents in enumerate((-30, 35, -15))]
    disc = write(tmp_path / "disc.wav", np.concatenate(pieces))
    assert cents_at(describe(disc), 10, 30, 50) == pytest.approx([-30, 35, -15], abs=4)
    (hit,) = find_passage(write(tmp_path / "q.wav", music(1, chords=40)), [disc], start=5, end=15, top=1)
    assert (hit.start, hit.shift, hit.verdict) == (pytest.approx(25, abs=0.2), 0, "clear")
    assert hit.strength > 0.95


def test_a_choir_that_sinks_past_a_semitone_stays_in_its_key(tmp_path):
    choir = write(tmp_path / "choir.wav", sinking(music(3, chords=120), 150))
    recording = describe(choir)
    assert cents_at(recording, 15, 30, 45) == pytest.approx(-150 / 63 * np.array([15, 30, 45]), abs=8)
    assert describe(choir).tuning_curve == recording.tuning_curve != ()  # now from the library
    query = write(tmp_path / "q.wav", music(3, chords=120))
    for start in (15, 45):
        (hit,) = find_passage(query, [choir], start=start, end=start + 10, top=1)
        assert (hit.shift, hit.verdict, hit.strength > 0.85) == (0, "clear", True)


@pytest.mark.parametrize("feature", ["chroma", "log-pitch"])
def test_a_tuning_set_by_hand_holds_throughout(tmp_path, home, feature):
    low = write(tmp_path / "low.wav", np.concatenate([music(1, chords=30), music(1, chords=30, shift=0.45)]))
    choice = choose_feature(feature)

    def halves_alike(analysed):
        values = analysed.feature.values
        return np.corrcoef(values[:, 20:130].ravel(), values[:, 170:280].ravel())[0, 1]

    with Library(Home.at(home), print) as library:
        library.prepare(low, choose_feature())
        followed = library.analyse(low, choice)
        library.catalogue.personalise = lambda recording, _: replace(recording, manual_tuning_hz=440)
        fixed = library.analyse(low, choice)
    assert halves_alike(followed) > 0.98 > 0.95 > halves_alike(fixed)
    assert (fixed.recording.tuning_curve, fixed.recording.tuning_at(25)) == ((), 440)
