"""The demo's scores, against the generator that wrote them and played its recordings."""

from importlib import import_module

import pytest

import mirviewer
from mirviewer.common.resources import DEMO_FOLDER
from mirviewer.score.reading.files import scores_beside


@pytest.fixture
def generator(monkeypatch):
    monkeypatch.syspath_prepend(DEMO_FOLDER / "generator")
    return import_module


def test_the_scores_are_what_the_generator_writes(generator):
    for edition in generator("editions").EDITIONS:
        written = generator("musicxml_file").musicxml(edition)
        assert (DEMO_FOLDER / edition.file_name).read_bytes().splitlines() == written.splitlines()


def test_each_piece_finds_its_own_score_first():
    recordings = [each for each in DEMO_FOLDER.glob("*.ogg") if each.stem != "rock-groove"]
    assert len(recordings) == 11
    for recording in recordings:
        assert scores_beside(recording)[0].stem == recording.stem.partition("-")[0]


def test_the_harpsichord_is_followed_through_its_repeat(generator):
    name = "minuet-harpsichord.ogg"
    recording = next(each for each in generator("recordings").RECORDINGS if each.file_name == name)
    played = generator("performance").perform(recording.interpretation, seed=name)
    starts = [start for phrase in played.phrases for start in phrase.bar_starts]

    found = mirviewer.follow(DEMO_FOLDER / "minuet.musicxml", DEMO_FOLDER / name)

    assert found.shift == 0
    assert [int(bar.bar) for bar in found.bars] == [*range(9, 33), *range(17, 33)]
    assert [bar.time for bar in found.bars] == pytest.approx(starts, abs=0.1)  # a quarter of a beat


def test_the_guitars_introduction_gets_no_bars():
    first = mirviewer.follow(DEMO_FOLDER / "minuet.musicxml", DEMO_FOLDER / "minuet-guitars.ogg").bars[0]
    assert (first.bar, round(first.time)) == ("9", 7)


def test_the_minuet_s_phrases_have_eight_bars():
    score, recording = next(DEMO_FOLDER.glob("minuet.*")), DEMO_FOLDER / "minuet-piano.ogg"
    parts = mirviewer.analyze_form(recording, score=score)
    lines = [each.time for each in mirviewer.follow(score, recording).bars]
    assert sorted({each.start for each in parts})[1:] == pytest.approx(lines[8::8], abs=0.01)
