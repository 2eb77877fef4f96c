import numpy as np
import pytest

from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.grids import beat_grid
from mirviewer.rhythm.groove.drum_meter import estimate_from_drums
from mirviewer.rhythm.groove.folding import downbeat_scores, fold, pattern_length, quantise, repetition
from mirviewer.rhythm.groove.pattern import find_pattern
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.metric.accents import accents
from mirviewer.rhythm.metric.vote import Estimate, tempo_by_vote
from tests.support.drums import RATE, ROCK, drum_track, drums_at, excerpts, hit_times
from tests.support.music import write

STEPS = 0.5 + np.arange(128) / 8


def folded(times):
    drums = drums_at(times)
    cells = quantise(drums, STEPS)
    return fold(drums.instruments, cells, pattern_length(repetition(cells)))


def core_of(found):
    return {name: tuple(np.flatnonzero(row)) for name, row in zip(found.instruments, found.core, strict=True)}


def beats_without_bars(times):
    return beat_grid(times, times[:0], 1)


def test_a_repeated_bar_is_the_pattern():
    found = folded(hit_times(ROCK))
    assert (found.counts.shape[1], found.repeats, found.regularity) == (16, 8, 1)
    assert core_of(found) == ROCK


def test_an_extra_hit_is_a_variation():
    times = hit_times(ROCK)
    found = folded({**times, "snare": np.append(times["snare"], STEPS[47])})
    assert found.counts[found.instruments.index("snare"), 15] == 1
    assert core_of(found) == ROCK
    assert found.regularity < 1


def test_the_downbeat_of_a_rotated_pattern():
    rotated = {name: (np.array(steps) + 4) % 16 for name, steps in {**ROCK, "cymbal": (0,)}.items()}
    assert downbeat_scores(folded(hit_times(rotated)), 4).argmax() == 4


@pytest.mark.parametrize("seed", range(8))
def test_loose_playing_at_a_changing_tempo_with_an_odd_bar(seed):
    random = np.random.default_rng(seed)
    score = {**ROCK, "kick": tuple(sorted([0, *random.choice([3, 6, 7, 10, 14], 2, replace=False)]))}
    beats = np.cumsum(np.linspace(*random.uniform(0.45, 0.6, 2), 72))
    times = {}
    for name, own in hit_times(score, bpm=60, bars=16, start=random.integers(4)).items():
        own = np.where(own >= own.min() // 1 + 32, own + 1, own)[random.random(len(own)) > 0.05]  # a bar of five
        times[name] = np.interp(own, np.arange(len(beats)), beats) + random.normal(0, 0.01, len(own))
    pattern = find_pattern(drums_at(times), beats_without_bars(beats), 4)
    assert core_of(pattern.fold) == score
    assert pattern.fold.regularity > 0.9
    assert {pattern.step_at(time + 0.04) for time in times["snare"][-6:]} == {4, 12}


def test_two_bar_patterns_triplets_and_waltzes():
    beats = beats_without_bars(0.5 + np.arange(48) / 2)
    long = {"kick": (0, 8, 16, 19, 22, 26), "snare": (4, 12, 20, 28)}
    pattern = find_pattern(drums_at(hit_times(long, bpm=60, bars=6, steps=32)), beats, 4)
    assert (pattern.bars, core_of(pattern.fold)) == (2, long)
    shuffle = {"hihat": (0, 2, 3, 5, 6, 8, 9, 11), "snare": (3, 9), "kick": (0, 6, 8)}
    pattern = find_pattern(drums_at(hit_times(shuffle, steps=12)), beats, 4)
    assert (pattern.steps_per_beat, core_of(pattern.fold)) == (3, shuffle)
    waltz = {"snare": (4, 8), "kick": (0,)}
    assert core_of(find_pattern(drums_at(hit_times(waltz, bpm=160, steps=12)), beats, 3).fold) == waltz


def test_no_pattern_without_two_bars_of_drums_and_beats():
    beats = beats_without_bars(STEPS[::4])
    assert find_pattern(drums_at({}), beats, 4) is None
    assert find_pattern(drums_at(hit_times(ROCK, bars=1)), beats, 4) is None
    assert find_pattern(drums_at(hit_times(ROCK)), beats_without_bars(STEPS[:0]), None) is None
    assert find_pattern(drums_at(hit_times(ROCK, bars=2)), beats, 4).fold.repeats == 2


def test_an_exact_pattern_votes_with_full_confidence():
    assert estimate_from_drums(drums_at(hit_times(ROCK)), STEPS, 1 / 8) == Estimate(120, 1, 4, 4)
    assert estimate_from_drums(drums_at({"kick": []}), STEPS, 1 / 8) is None


def test_kick_and_backbeat_settle_the_tempo_octave():
    score = {"kick": range(0, 16, 2), "snare": (2, 6, 10, 14), "hihat": range(1, 16, 2), "cymbal": (0, 8), "tom": (15,)}
    drums = drums_at(hit_times(score, 90))
    quavers = 0.5 + np.arange(128) / 6
    assert estimate_from_drums(drums, quavers, 1 / 6).bpm == pytest.approx(180)
    without_cues = drums.relabelled({"kick": "conga", "snare": "bongo"})
    assert estimate_from_drums(without_cues, quavers, 1 / 6).bpm == pytest.approx(90)


def test_the_drums_have_a_say_in_the_vote(tmp_path):
    samples = drum_track(hit_times(ROCK, 104))
    found = accents(excerpts(samples))
    assert tempo_by_vote(found, [], others=[Estimate(52, 9 * float(found.values.sum()))])[0].bpm == pytest.approx(52)
    analysis = RhythmAnalysis(write(tmp_path / "beat.wav", samples, RATE))
    for method in ("drums", "vote"):
        rhythm = analysis.rhythm(RhythmMethods(tempo=method, meter=method), Corrections())
        assert (rhythm.tempo.bpm, rhythm.meter.beats_per_bar) == (pytest.approx(104, abs=1), 4)
