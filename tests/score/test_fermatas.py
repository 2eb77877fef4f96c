"""Fermatas and pauses take time of their own."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import mirviewer
from mirviewer.cli.main import main
from mirviewer.score.timing import fermatas, tempo_changes
from tests.support.music import RATE, write
from tests.support.notation import abc, mei, mei_bar, mei_notes, musicxml, read, xml_line, xml_notes, xml_words
from tests.support.scores import as_abc, played, random_score, with_fermatas

HELD = "<notations><fermata/></notations>"
PIECE = with_fermatas(random_score(4, 14), 3, 13)


@pytest.mark.parametrize(
    ("text", "places"),
    [
        (musicxml(xml_notes("C") + xml_notes("E", HELD), xml_notes("GA")), [1, 2]),
        (musicxml(xml_notes("C") + f"<note><rest/><duration>1</duration>{HELD}</note>", xml_notes("GA")), [1, 2]),
        (musicxml(xml_notes("CE") + xml_line("<fermata/>"), xml_notes("GA")), [1, 2]),
        (mei(mei_bar(mei_notes("ce"), '<fermata staff="1" tstamp="2"/>') + mei_bar(mei_notes("ga"))), [1, 2]),
        (abc("C E- | HE2 | G A |"), [1, 4]),  # from where the tied note is struck
        ("**kern\n*M2/4\n=1\n4c\n4e;\n=2\n4g\n4a\n==\n*-\n", [1, 2]),
    ],
    ids=["note", "rest", "bar line", "mei", "abc", "kern"],
)
def test_fermatas_are_read(text, places):
    assert fermatas(read(text)).tolist() == [places]


def test_a_new_tempo_is_read_and_a_ritardando_is_none():
    bars = (xml_words(words) + xml_notes("CE") for words in ("Largo", "rit.", "Allegro", "dolce"))
    assert tempo_changes(read(musicxml(*bars))).tolist() == [0, 4]


@pytest.fixture
def music(tmp_path):
    """At ♩ = 120 on average. Bar 4 is held 3 s longer, the last bar 2.5 s, and the player waits 3 s before bar 10."""
    (score := tmp_path / "piece.abc").write_text(as_abc(PIECE))
    samples, times = played(PIECE, longer={3: 3, 13: 2.5}, decay=0.3)
    end = len(samples) / RATE + 2
    samples = np.insert(samples, round(times[9] * RATE), np.zeros(3 * RATE))
    times[9:] += 3
    return score, write(tmp_path / "a.flac", samples / 2), np.append(times, end)


def test_they_are_reported_in_seconds_and_are_in_no_tempo(music):
    score, recording, times = music
    found, lengths = mirviewer.follow(score, recording), np.diff(times)
    assert [bar.time for bar in found.bars] == pytest.approx(times[:-1], abs=0.05)
    assert [(each.kind, each.bar) for each in found.holds] == [("fermata", "4"), ("pause", "9"), ("fermata", "14")]
    assert [found.holds[each].seconds for each in (0, 2)] == pytest.approx(lengths[[3, 13]], abs=0.1)
    assert found.bars[-1].end == pytest.approx(times[-1], abs=0.1)
    lengths[[3, 13]], lengths[8] = np.nan, lengths[8] - 3
    assert [bar.bpm for bar in found.bars] == pytest.approx(180 / lengths, rel=0.04, nan_ok=True)


def test_commands_and_tables_have_them_as_corrected(music, tmp_path, capsys):
    def table(*words):
        assert main([*map(str, words), "--csv", str(tmp_path / "t.csv"), "--json"]) == 0
        return list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))

    score, recording, times = music
    mirviewer.set_hold(score, recording, 14, None, times[13] + 3)
    for words, tempo in (("follow", score, recording), "bpm"), (("works", recording, "--score", score), "tempo"):
        held = {row["bar"]: row for row in table(*words) if row["held"]}
        assert [row["hold"] for row in held.values()] == ["fermata", "pause", "fermata"]
        assert (held["4"][tempo], float(held["14"]["held"])) == ("", pytest.approx(3, abs=0.05))
        assert float(held["9"][tempo]) == pytest.approx(180 / (times[9] - times[8] - 3), rel=0.04)
        (answer,) = json.loads(capsys.readouterr().out)
        assert [each["corrected"] for each in answer.get("tempi", [answer])[0]["holds"]] == [False, False, True]
    assert answer["tempi"][0]["tempo"] == pytest.approx(120, rel=0.02)
    with pytest.raises(mirviewer.FileError, match="no fermata or pause was found in bar 2"):
        mirviewer.set_hold(score, recording, 2, 1, 2)


def test_a_bar_that_begins_with_a_rest_takes_nothing_of_the_fermata_before_it(follow):
    """As bar 6 of Beethoven's Fifth does."""
    score = replace(PIECE, notes=PIECE.notes[PIECE.notes.starts != 12])
    samples, times = played(score, longer={3: 3})
    found = follow(score, samples).bar_map
    assert found.times[found.downbeats] == pytest.approx(times, abs=0.07)
    assert found.tempo_in(times[4], times[5])[0] == pytest.approx(180 / (times[5] - times[4]), rel=0.05)
