import numpy as np
import pytest

from mirviewer.features.catalogue import choose_feature
from mirviewer.score import stored
from mirviewer.score.following import players
from mirviewer.score.following.model import Correction
from mirviewer.score.following.performance import performance_of
from mirviewer.score.following.repeats import account
from mirviewer.score.stored import follow_score, load_score
from tests.support.music import RATE, music
from tests.support.scores import as_abc, played, random_score

REPEAT = {"signs": frozenset({"repeat end"})}
MINUET = random_score(1, 16, {6: {**REPEAT, "endings": (1,)}, 7: {"endings": (2,)}})
RONDO = random_score(2, 16, {7: {"signs": frozenset({"fine"})}, 15: {"signs": frozenset({"da capo"})}})
PLAIN = random_score(3, 28)


@pytest.mark.parametrize(
    ("score", "order", "bpm", "shift", "told"),
    [
        (MINUET, [*range(7), *range(6), *range(7, 16)], 120, 0, "from start to end; repeats bars 1–7"),
        (MINUET, [*range(6), *range(7, 16)], 60, -3, "from start to end; does not repeat bars 1–7"),
        (RONDO, [*range(16), *range(8)], 190, 5, "from start to end; da capo"),
        (PLAIN, range(10, 22), 100, 0, "bars 11–22 only"),
        (PLAIN, [*range(10), *range(18, 28)], 100, 0, "from start to end; leaves out bars 11–18"),
    ],
)
def test_every_bar_line_is_found_with_the_repeats_that_are_taken(library, recorded, score, order, bpm, shift, told):
    samples, times = played(score, order, bpm=bpm, shift=shift)
    following = follow_score(library, score, recorded(samples))
    bars = performance_of(None, following).bars
    assert [bar.bar for bar in bars] == [str(each + 1) for each in order]
    assert [bar.pass_number for bar in bars] == [list(order)[: n + 1].count(each) for n, each in enumerate(order)]
    assert [bar.time for bar in bars] == pytest.approx(times, abs=0.05)
    assert np.median([bar.bpm for bar in bars]) == pytest.approx(bpm, rel=0.04)
    assert (following.shift, account(following)) == (shift, told)
    assert not following.bar_map.is_doubtful[:-2].any()  # beats after the last chord are guessed


def test_applause_and_a_cadenza_get_no_bars(library, recorded):
    (first, early), (second, late) = played(PLAIN, range(14), lead=0), played(PLAIN, range(14, 28), lead=0)
    applause, cadenza = 0.05 * np.random.default_rng(0).standard_normal(8 * RATE), music(9)[: 15 * RATE]
    following = follow_score(library, PLAIN, recorded(np.concatenate([applause, first, cadenza, second, applause])))
    resumed = 8 + len(first) / RATE + 15
    assert [line.time for line in following.bar_lines] == pytest.approx([*(early + 8), *(late + resumed)], abs=0.06)
    assert [following.place_at(time) for time in (4, resumed - 7, resumed + len(second) / RATE + 4)] == [None] * 3


@pytest.mark.parametrize("samples", [played(RONDO)[0], np.zeros(5 * RATE), np.zeros(RATE // 10)], ids=len)
def test_other_music_has_no_bars(library, recorded, samples):
    performance = performance_of(None, follow_score(library, PLAIN, recorded(samples)))
    assert (performance.bars, performance.beats, performance.account) == ((), (), "other music")


def test_a_bar_that_is_played_wrongly_is_doubtful(library, recorded):
    samples, times = played(PLAIN)
    wrong = slice(round(times[12] * RATE), round(times[14] * RATE))
    samples[wrong] = played(random_score(8, 28))[0][wrong]
    beats = follow_score(library, PLAIN, recorded(samples)).bar_map
    doubtful = beats.times[:-2][beats.is_doubtful[:-2]]
    assert len(doubtful) >= 3
    assert times[11] < doubtful.min() < doubtful.max() < times[15]


def test_a_corrected_bar_line_stays_and_takes_only_its_surroundings_along(library, recorded):
    samples, times = played(MINUET, [*range(7), *range(6), *range(7, 16)])
    recording, corrections = recorded(samples), [Correction("3", 2, times[9] + 0.4), Correction("99", 1, 5)]
    at_once = follow_score(library, MINUET, recording).pulled(corrections)
    realigned = follow_score(library, MINUET, recording, corrections)
    for following in (at_once, realigned):
        assert following.bar_lines[9].time == pytest.approx(times[9] + 0.4)
        assert (np.diff(following.bar_map.times) > 0).all()
    assert np.delete([line.time for line in realigned.bar_lines], 9) == pytest.approx(np.delete(times, 9), abs=0.05)


def test_scores_and_alignments_come_back_whole_from_the_cache(library, recorded, tmp_path, monkeypatch):
    (path := tmp_path / "piece.abc").write_text(as_abc(random_score(3, 12, {5: REPEAT})))
    recording = recorded(played(random_score(3, 12))[0])
    score = load_score(library, path)
    lines = follow_score(library, score, recording).bar_lines
    monkeypatch.setattr(stored, "score_of", None)
    recording.path.unlink()
    again = load_score(library, path)
    assert (again.path, again.measures, again.note_ids, again.mei) == (path, score.measures, score.note_ids, score.mei)
    assert again.notes.pitches.tolist() == random_score(3, 12).notes.pitches.tolist()
    assert follow_score(library, again, recording).bar_lines == lines
    assert len(lines) == 12


def test_a_large_collection_is_narrowed_to_the_likely_players(library, recorded, monkeypatch):
    monkeypatch.setattr(players, "_SMALL_COLLECTION_SECONDS", 0)
    takes = [played(RONDO)[0], played(PLAIN, range(12, 28), bpm=80, shift=4)[0], played(MINUET)[0]]
    corpus = library.corpus([recorded(each, str(number)) for number, each in enumerate(takes)], choose_feature())
    assert players.likely_players(PLAIN, corpus)[0] == 1
