"""Learning dance, meter, speed class and tempo from labels."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from mirviewer.common.errors import MirviewerError
from mirviewer.common.progress import Cancelled
from mirviewer.similar import learning
from mirviewer.similar.describing import describe
from mirviewer.similar.inputs import stretched
from mirviewer.similar.labels import KINDS, parse_label, speed_class
from mirviewer.similar.learning import Example, learn
from mirviewer.similar.machines import dealt, folds
from mirviewer.similar.suggesting import learn_labels, track_of
from mirviewer.similar.tempo_choice import THRESHOLDS, masked_tempo, plausibility, tempo_in_class
from tests.support.descriptions import pulsing, random_description, recording
from tests.support.grooves import groove, steady_beats
from tests.support.music import RATE, write

TEMPI = np.arange(30.0, 301)


def peaks(heights):
    return sum(height * np.exp(-(((TEMPI - bpm) / 2) ** 2) / 2) for bpm, height in heights.items())


def examples_of(pairs):
    return [Example(str(place), description, label, place) for place, (description, label) in enumerate(pairs)]


def dances(counts, seed=0):
    random = np.random.default_rng(seed)
    return examples_of(
        (pulsing(random, 70 * 1.3**place), name) for place, name in enumerate(counts) for _ in range(counts[name])
    )


def test_stretching_moves_a_peak():
    assert TEMPI[stretched(peaks({100: 1}), TEMPI, 1.1).argmax()] == 110


def test_the_speed_class_chooses_the_peak():
    strengths = peaks({70: 1, 140: 0.8})
    assert [tempo_in_class(TEMPI, strengths, speed) for speed in ("fast", "slow")] == [140, 70]
    assert [speed_class(bpm) for bpm in (80, 81, 129, 130)] == ["slow", "moderate", "moderate", "fast"]


def test_right_votes_mask_all_but_their_ten_tempi():
    mask = plausibility(TEMPI, THRESHOLDS, THRESHOLDS < 115)
    assert list(TEMPI[mask == 1]) == list(range(111, 121))
    assert mask[TEMPI == 57] == pytest.approx(8 / 14)
    assert [masked_tempo(TEMPI, peaks({57: 1, 115: 0.8}), mask, exponent) for exponent in (0, 3)] == [57, 115]


def test_three_beats_are_told_from_four_in_sound(tmp_path):
    def clip(seed):
        samples = groove(steady_beats(120, 8), 3 + seed % 2, upbeats=seed % 3, seed=seed)
        return describe(write(tmp_path / "clip.wav", samples), len(samples) / RATE), str(3 + seed % 2)

    verdict, model = learn("meter", examples_of(map(clip, range(10))))
    unheard, meters = zip(*map(clip, range(10, 20)), strict=True)
    assert verdict.accuracy >= 0.9
    assert np.mean(np.array(model.of_others(unheard)) == meters) >= 0.9


def test_shuffled_labels_score_near_chance():
    examples = dances(dict.fromkeys("abcd", 12))
    verdict, _ = learn("dance", examples)
    assert (verdict.accuracy, verdict.untrained_accuracy, verdict.confusion) == (1, 0.25, (12 * np.eye(4)).tolist())
    labels = np.random.default_rng(0).permutation([each.label for each in examples])
    shuffled = [replace(each, label=str(label)) for each, label in zip(examples, labels, strict=True)]
    assert learn("dance", shuffled)[0].accuracy < 0.25 + 3 * (0.25 * 0.75 / 48) ** 0.5


def test_excerpts_of_a_track_do_not_vouch_for_each_other():
    random = np.random.default_rng(1)
    tracks = [random_description(random) for _ in range(16)]
    excerpts = [Example(f"{n} {part}", each, "ab"[n % 2], n) for n, each in enumerate(tracks) for part in range(3)]
    assert (
        learn("meter", [replace(each, track=each.key, label="34"[each.track % 2]) for each in excerpts])[0].accuracy
        == 1
    )
    assert learn("dance", excerpts)[0].accuracy < 0.8


@pytest.mark.parametrize("seed", range(10))
def test_folds_test_everything_once_and_keep_tracks_whole_and_classes_even(seed):
    random = np.random.default_rng(seed)
    tracks = random.integers(0, random.integers(4, 60), 80)
    classes = tracks % 3
    parts = list(folds(np.arange(80), dealt(classes.tolist(), tracks.tolist(), seed), 10))
    assert sorted(np.concatenate([testing for _, testing in parts])) == list(range(80))
    assert all(not set(tracks[training]) & set(tracks[testing]) for training, testing in parts)
    counts = np.array([np.bincount(np.unique(tracks[testing]) % 3, minlength=3) for _, testing in parts])
    assert np.ptp(counts, axis=0).max() <= 1


def test_the_bank_learns_to_count_bars_where_the_tracker_counts_beats():
    random = np.random.default_rng(2)
    tempi = random.uniform(100, 180, 24)
    verdict, bank = learn("tempo", examples_of((pulsing(random, bpm, beats_per_bar=3), str(bpm / 3)) for bpm in tempi))
    assert verdict.untrained_accuracy == 0
    assert verdict.accuracy >= 0.9
    beatless = replace(pulsing(random, 150), bpm=None)
    assert bank.of_others([pulsing(random, 150, beats_per_bar=3), beatless]) == ["50", None]


@pytest.mark.parametrize(
    ("kind", "examples", "message"),
    [
        ("dance", [], "none is labelled yet"),
        ("dance", dances({"Jig": 9}), r"two labels with at least 3 different recordings each; so far: Jig \(9\)"),
        ("dance", dances({"Jig": 9, "Reel": 2}), r"Jig \(9\), Reel \(2\)"),
        ("dance", [replace(each, track=each.label) for each in dances({"Jig": 4, "Reel": 4})], r"Jig \(1\)"),
        ("tempo", dances({"100": 9}), "at least 10 different recordings with a tempo label, and there are 9"),
    ],
)
def test_too_few_examples_are_explained(kind, examples, message):
    with pytest.raises(MirviewerError, match=message):
        learn(kind, examples)


def test_rare_labels_and_a_surplus_are_left_out_with_a_note(monkeypatch):
    monkeypatch.setattr(learning, "MOST_ROWS", 12)
    verdict, _ = learn("dance", dances({"Jig": 20, "Reel": 3, "Polka": 2}))
    assert Counter(each.label for each in verdict.trials) == {"Jig": 9, "Reel": 3}
    assert "Polka (2)" in verdict.notes[0]
    assert "12 of the 23" in verdict.notes[1]


def test_training_can_be_cancelled():
    def cancel(share):
        if share > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        learn("dance", dances({"Jig": 3, "Reel": 3}), cancel)


def test_tempi_teach_speed_classes_and_a_speed_class_bounds_a_suggested_tempo():
    random, tempi = np.random.default_rng(3), [*np.linspace(55, 70, 6), *np.linspace(150, 180, 6), 62, 160]
    recordings = [recording(f"/music/{place}.wav") for place in range(len(tempi))]
    keys = [each.fingerprint for each in recordings]
    descriptions = {key: pulsing(random, bpm) for key, bpm in zip(keys, tempi, strict=True)}
    labels = {kind: {} for kind in KINDS} | {"tempo": dict(zip(keys[:12], map(str, tempi), strict=False))}
    suggested = learn_labels("speed", recordings, descriptions, labels).suggestions
    assert [suggested[key] for key in keys] == list(map(speed_class, tempi))
    labels["speed"][keys[13]] = "slow"
    assert learn_labels("tempo", recordings, descriptions, labels).suggestions == {keys[12]: "62", keys[13]: "80"}


@pytest.mark.parametrize(
    ("first", "second", "is_one_track"),
    [
        ("Media-103515_9_1-19_1", "Media-103515_19_7-29_7", True),
        ("Polka (0.5-30.5)", "Polka 60-90", True),
        ("Polka excerpt 1", "polka_clip2", True),
        ("Album-05_4_3-14_3", "Album-07_4_3-14_3", False),
        ("Polka 1", "Polka 2", False),
        ("Disc 1-01", "Disc 1-02", False),
    ],
)
def test_excerpts_are_known_by_their_names(first, second, is_one_track):
    assert (track_of(recording(f"/a/{first}.wav")) == track_of(recording(f"/a/{second}.wav"))) == is_one_track


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        ("tempo", " 92,5 BPM", "92.5"),
        ("tempo", "ca. 120.0", "120"),
        ("meter", "6 / 8", "6/8"),
        ("meter", "¾", "3/4"),
        ("meter", "3-4", "3/4"),
        ("meter", "3,0", "3"),
        ("speed", "Medium", "moderate"),
        ("dance", " La\u0308ndler\n neu", "Ländler neu"),
    ],
)
def test_labels_are_read_as_people_write_them(kind, text, value):
    assert parse_label(kind, text) == value


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("tempo", "nan"),
        ("tempo", "1,200"),
        ("meter", "04-Mar"),
        ("meter", "0"),
        ("speed", "brisk"),
        ("dance", "x" * 101),
    ],
)
def test_unusable_labels_are_refused(kind, text):
    with pytest.raises(ValueError, match=kind):
        parse_label(kind, text)
