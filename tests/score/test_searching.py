"""The search for notes in recordings, and verdicts that stand still for every kind of query."""

from dataclasses import replace

import numpy as np
import pytest

import mirviewer
from benchmarks.voices import write_midi
from mirviewer.library.search import shortlist
from mirviewer.library.search.alignment import align
from mirviewer.library.search.hits import Passage
from mirviewer.matching.chance import ChanceLevel
from mirviewer.score.model import Notes
from tests.support.music import RATE, in_hall, music, unison, write
from tests.support.scores import as_abc, played, random_score

PIECE = random_score(21, 12)
MOTTO = "M:2/4 L:1/8 K:Cm z GGG | HE4 | z FFF | D4- | HD4"


def accompanied(score, seed):
    """Its tune softly, inside three louder voices that have nothing to do with it."""
    others = [random_score(seed + each, len(score.measures)).notes for each in range(3)]
    voices = [score.notes[score.notes.staves == 0], *(each[each.staves == n % 2] for n, each in enumerate(others))]
    moved = [replace(each, pitches=each.pitches + by) for each, by in zip(voices, (0, 9, 0, -7), strict=True)]
    return (
        sum(gain * played(replace(score, notes=each))[0] for gain, each in zip((0.7, 1, 1, 1), moved, strict=True)) / 4
    )


@pytest.fixture(scope="module")
def shelf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shelf")
    (folder / "piece.abc").write_text(as_abc(PIECE))
    for name, bpm in (("fast", 210), ("usual", 120), ("slow", 70)):
        write(folder / f"{name}.wav", played(PIECE, bpm=bpm)[0] / 2)
    write(folder / "hidden.wav", accompanied(PIECE, 100))
    for seed in range(6):
        write(folder / f"other{seed}.wav", accompanied(random_score(seed, 16), 200 + 3 * seed))
    for number, hold in enumerate((1.2, 3.5)):
        notes = [*[(67, 0.19)] * 3, (63, hold), (None, 0.4), *[(65, 0.19)] * 3, (62, hold + 0.5)]
        opening = sum(unison([(p and p - down, s) for p, s in notes]) for down in (0, 12, 24)) / 3
        whole = np.concatenate([np.zeros(RATE), opening, music(number, chords=20)])
        write(folder / f"motto{number}.wav", in_hall(whole, 1, number))
    return folder


def clear(hits):
    return sorted(hit.file.stem for hit in hits if hit.verdict == "clear")


def test_a_tune_is_found_under_other_voices(shelf):
    hits = mirviewer.find_bars(shelf / "piece.abc", shelf, bars="2-9", parts="Flute")
    assert clear(hits) == ["fast", "hidden", "slow", "usual"]
    assert next(hit.start for hit in hits if hit.file.stem == "hidden") == pytest.approx(played(PIECE)[1][1], abs=0.15)


def test_a_motto_is_found_however_long_its_fermatas_and_they_are_in_no_tempo(shelf):
    hits = mirviewer.find_motif(MOTTO, shelf)
    assert clear(hits) == ["motto0", "motto1"]
    assert [hit.bpm for hit in hits[:2]] == pytest.approx([30 / 0.19] * 2, rel=0.15)


def test_whatever_is_followed_is_found_with_no_other_music_to_compare(shelf):
    two = [shelf / "fast.wav", shelf / "slow.wav"]
    assert all(mirviewer.follow(shelf / "piece.abc", each).bars for each in two)
    assert clear(mirviewer.find_bars(shelf / "piece.abc", two)) == ["fast", "slow"]


def test_a_midi_file_that_was_played_is_found(shelf, tmp_path):
    notes, late = PIECE.notes, np.random.default_rng(0).uniform(0, 0.03, (4, len(PIECE.notes)))
    thick = [
        replace(notes, starts=notes.starts / 2 + e, ends=notes.ends / 2, pitches=notes.pitches + by)
        for e, by in zip(late, (0, 12, -12, 24), strict=True)
    ]
    write_midi(
        tmp_path / "played.mid", Notes(*map(np.concatenate, zip(*(vars(e).values() for e in thick), strict=True)))
    )
    assert clear(mirviewer.find_bars(tmp_path / "played.mid", [shelf / "fast.wav", shelf / "slow.wav"])) == [
        "fast",
        "slow",
    ]


@pytest.mark.parametrize(("ours", "theirs", "ratio"), [("fast", "slow", 1 / 3), ("slow", "fast", 3)])
def test_a_third_or_three_times_the_tempo_is_found_and_aligned(shelf, ours, theirs, ratio):
    times = {name: played(PIECE, bpm=bpm)[1] for name, bpm in (("fast", 210), ("slow", 70))}
    query = Passage(shelf / f"{ours}.wav", *times[ours][[1, 10]])
    hits = mirviewer.find_passage(query.file, shelf, start=query.start, end=query.end)
    assert clear(hits) == ["fast", "slow", "usual"]
    hit = next(each for each in hits if each.file.stem == theirs)
    assert hit.tempo_ratio == pytest.approx(ratio, rel=0.08)
    found = align(query, hit)
    assert np.interp(times[ours][2:10], found.query_times, found.hit_times) == pytest.approx(
        times[theirs][2:10], abs=0.15
    )


QUERIES = {
    "motif": lambda shelf, top: mirviewer.find_motif(MOTTO, shelf, top=top),
    "line": lambda shelf, top: mirviewer.find_bars(shelf / "piece.abc", shelf, bars="3-5", parts="Flute", top=top),
    "bars": lambda shelf, top: mirviewer.find_bars(shelf / "piece.abc", shelf, bars="3-6", top=top),
    **{
        f"{method} {end} s {feature}": lambda shelf, top, rules={"method": method, "end": end, "feature": feature}: (
            mirviewer.find_passage(shelf / "usual.wav", shelf, start=2, top=top, **rules)
        )
        for method, feature in (("exact", "robust"), ("scan", "robust"), ("index", "robust"), ("exact", "cens"))
        for end in (7, 16)
    },
}


@pytest.mark.parametrize("kind", QUERIES)
def test_hits_do_not_depend_on_how_many_are_asked_for(shelf, kind, monkeypatch):
    monkeypatch.setattr(shortlist, "_LEAST_CANDIDATES", 1)
    many = QUERIES[kind](shelf, 200)
    assert len(many) > 8
    for top in (1, 8, 50):
        assert QUERIES[kind](shelf, top) == many[:top]
    per_cents = [round(100 * hit.strength) for hit in many]
    assert per_cents == sorted(per_cents, reverse=True)
    assert [hit.verdict for hit in many] == [
        "clear" if p >= 50 else "possible" if p >= 30 else "chance" for p in per_cents
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_percentage_agrees_with_the_verdict_at_any_chance_level(seed):
    random = np.random.default_rng(seed)
    level = ChanceLevel(random.uniform(0.05, 0.9), random.uniform(0.4, 0.99), 10 ** random.uniform(1, 7))
    level = level.among(np.sort(random.uniform(0, 1, 80))) if seed % 2 else level
    for cost in [*random.uniform(0, 1, 200), level.clear_cost, *map(level.cost_of, (-1, 0, 0.5, 1, 2))]:
        per_cent = round(100 * level.strength(cost))
        assert level.verdict(cost) == ("clear" if per_cent >= 50 else "possible" if per_cent >= 30 else "chance")
