"""The restricted Boltzmann machine, learning from its code, and rhythms sampled from it."""

from dataclasses import replace

import numpy as np
import pytest

from mirviewer.common.errors import MirviewerError
from mirviewer.common.progress import Cancelled
from mirviewer.rhythm.groove.rhythm_transform import FRAME_RATE, HOP, standardised, transform, values_at
from mirviewer.similar import boltzmann, learning
from mirviewer.similar.boltzmann import BoltzmannMachine
from mirviewer.similar.inputs import RhythmCode
from mirviewer.similar.label_rhythm import label_rhythm
from mirviewer.similar.learning import Example, learn
from mirviewer.similar.rhythm_sample import _in_step, sampled_rhythm
from tests.support.descriptions import pulsing, recording
from tests.support.music import RATE, write

PATTERNS = np.random.default_rng(0).standard_normal((3, 60)).astype(np.float32)


def noisy_patterns(count, seed):
    return PATTERNS[np.arange(count) % 3] + 0.2 * np.random.default_rng(seed).standard_normal((count, 60), np.float32)


def strokes(bpm, heights, first=0.0, frames=430):
    """Levels in five bands, with a stroke of each height in turn."""
    beats = np.arange(frames) * bpm / 60 / FRAME_RATE - first
    level = np.take(heights, np.floor(beats).astype(int), mode="wrap") * np.exp(-6 * (beats % 1))
    return np.tile(level + 0.02, (5, 1))


def test_codes_are_repeatable_and_rebuild_unseen_rows():
    rows, unseen = noisy_patterns(60, 1), noisy_patterns(30, 2)
    machine, same, other = (BoltzmannMachine(rows, hidden=20, seed=seed) for seed in (0, 0, 1))
    codes = machine.codes(unseen)
    assert codes.min() == 0
    assert np.array_equal(codes, same.codes(unseen))
    assert not np.array_equal(codes, other.codes(unseen))
    assert np.square(machine.decoded(codes) - unseen).mean() < 0.25 * unseen.var(axis=0).mean()
    assert max(np.corrcoef(machine.sample(), pattern)[0, 1] for pattern in PATTERNS) > 0.85


def test_equal_rows_are_sampled_as_they_are():
    assert BoltzmannMachine(PATTERNS[:1], hidden=5).sample() == pytest.approx(PATTERNS[0], abs=1e-4)


def test_training_can_be_cancelled():
    def cancel(share):
        if share > 0.1:
            raise Cancelled

    with pytest.raises(Cancelled):
        BoltzmannMachine(PATTERNS, cancel, hidden=5)


def test_each_fold_has_a_machine_that_never_saw_its_tracks(monkeypatch):
    random, seen = np.random.default_rng(0), []
    examples = [Example(str(n), pulsing(random, (90, 140)[n % 2]), "ab"[n % 2], n) for n in range(6)]
    twins, stranger = [replace(each.description) for each in examples], pulsing(random, 115)
    monkeypatch.setattr(boltzmann, "_UPDATES", 5)
    monkeypatch.setattr(learning, "RhythmCode", lambda rows, *rest: seen.append(set(rows)) or RhythmCode(rows, *rest))
    verdict, model = learn(
        "dance", examples, code="rbm", unlabelled=[*zip(twins, range(6), strict=True), (stranger, 9)]
    )
    assert (verdict.accuracy, model.of_others([pulsing(random, 140)])) == (1, ["b"])
    assert len(seen[-1]) == 13
    left_out = {frozenset(seen[-1] - each) for each in seen[:-1]}
    assert left_out == {frozenset({each.description, twin}) for each, twin in zip(examples, twins, strict=True)}


def test_values_at_the_best_shift_are_the_transform():
    accents = standardised(np.diff(strokes(100, [1, 0.3], 0.4, frames=513)))
    transformed = transform(accents)
    assert values_at(accents, transformed.shift) == pytest.approx(transformed.values)


def test_another_tempo_and_phase_are_brought_into_step():
    guide, other = (standardised(np.diff(strokes(bpm, [1, 0.3, 0.3], at))) for bpm, at in ((120, 0), (130, 1.4)))
    assert abs(np.corrcoef(guide[0], other[0])[0, 1]) < 0.2
    assert np.corrcoef(guide[0], _in_step(other, guide)[1][0])[0, 1] > 0.7


@pytest.mark.parametrize("heights", [(1, 0.1, 0.1), (1, 0.1)])
def test_a_sample_has_the_bar_of_the_majority_at_the_tempo_of_the_first(heights):
    others = [strokes(bpm, heights, bpm / 7) for bpm in (112, 116, 125, 128, 132)]
    sound = sampled_rhythm([strokes(120, [0.5]), *others])
    level = np.log(sound.reshape(-1, HOP).std(axis=1)[10:-10])
    times = np.arange(len(level)) / FRAME_RATE
    level = (level - level.mean()) * np.hanning(len(level))  # or 120 BPM would leak into 109
    strength = {beats: abs(level @ np.exp(4j * np.pi * times / beats)) for beats in (1, 1.1, 2, 3)}
    assert strength[1] > 5 * strength[1.1]
    assert strength[len(heights)] > 3 * strength[5 - len(heights)]


def test_missing_and_silent_recordings_give_no_rhythm(tmp_path):
    silent = write(tmp_path / "silent.wav", np.zeros(3 * RATE, np.float32))
    with pytest.raises(MirviewerError, match="missing"):
        label_rhythm([recording(tmp_path / "gone.wav"), recording(silent, duration=3)])
