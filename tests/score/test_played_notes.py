"""The notes of a performance, against sound in which each is known."""

import csv
import json

import numpy as np
import pytest

import mirviewer
from mirviewer.audio.excerpts import Excerpt
from mirviewer.cli.main import main
from mirviewer.score.notes.measurements import Doubt
from mirviewer.score.notes.measuring import measure
from mirviewer.score.notes.played import PlayedNotes
from mirviewer.score.notes.steady import steady_tempo
from tests.support.music import RATE, write
from tests.support.scores import as_abc, played, random_score
from tests.support.voices import bowed

PIECE = random_score(5, 12)
QUARTER, LEAD_IN = 0.55, 1.0
LATE, SHARP, SOFT = 14, 9, 20  # among the tune's notes


def measured(samples, notes, staves=None):
    starts, ends, pitches = np.array(notes, float).T[:3]
    count = np.arange(len(notes))
    staves = np.array(staves or [0] * len(notes))
    expected = PlayedNotes(
        count, 0 * count, starts, ends - starts, starts, ends, pitches.round().astype(int), staves, 1.0 + 0 * count
    )
    excerpt = Excerpt(np.pad(samples, RATE), RATE, 0, len(samples) / RATE)
    return measure(expected, [excerpt], 440, (), np.full(len(notes), np.nan))


def performance(score=PIECE, *, octave=0):
    """The tune leads the bass by 40 ms."""
    tune, bass = (score.notes[score.notes.staves == staff] for staff in (0, 1))
    rows = []
    for number, (start, end, pitch) in enumerate(zip(tune.starts, tune.ends, tune.pitches + 12 * octave, strict=True)):
        onset = LEAD_IN + start * QUARTER - 0.04 + 0.09 * (number == LATE)
        rows.append((onset, LEAD_IN + end * QUARTER - 0.07, pitch + 0.3 * (number == SHARP), -12 * (number == SOFT)))
    rows += [
        (LEAD_IN + s * QUARTER, LEAD_IN + e * QUARTER - 0.05, p, -4)
        for s, e, p in zip(bass.starts, bass.ends, bass.pitches, strict=True)
    ]
    return bowed(rows, 2 + LEAD_IN + 36 * QUARTER), np.array(rows[: len(tune)])


@pytest.fixture
def files(tmp_path):
    (score := tmp_path / "piece.abc").write_text(as_abc(PIECE))
    return score, write(tmp_path / "a.wav", performance()[0])


@pytest.mark.parametrize(
    ("hz", "cents", "pitch"), [(4.5, 15, 57), (5.5, 30, 69), (6.3, 60, 76), (7.5, 22, 84), (5, 90, 64)]
)
def test_a_vibrato_is_measured_to_a_fifth_of_a_hertz_and_a_tenth_of_its_width(hz, cents, pitch):
    notes = [(0.5 + 1.3 * n, 1.7 + 1.3 * n, pitch + step + 0.1, 0) for n, step in enumerate((0, 4, -3))]
    found = measured(bowed(notes, 5, (hz, cents)), notes)
    assert found.vibrato_hz == pytest.approx(hz, abs=0.2)
    assert found.vibrato_cents == pytest.approx(cents, rel=0.1)
    assert found.cents == pytest.approx(10, abs=5)


def test_a_straight_tone_has_no_vibrato_and_a_silent_one_no_figures():
    notes = [(0.5, 1.5, 69, 0), (1.6, 2.6, 72, 0), (2.7, 3.7, 66, 0)]
    found = measured(bowed(notes[::2], 4.5), notes)
    assert np.isnan(found.vibrato_hz).all()
    assert found.doubts.tolist() == [Doubt.NONE, Doubt.UNHEARD, Doubt.NONE]
    assert np.isnan([found.cents[1], found.levels[1], found.ends[1]]).all()
    assert found.ends[::2] == pytest.approx([1.5, 3.7], abs=0.05)


def test_a_pitch_that_two_parts_share_is_doubtful_in_both():
    notes = [(0.5, 1.5, 69, 0), (0.5, 1.5, 69, 0), (1.6, 2.6, 72, 0), (1.6, 2.6, 65, 0)]
    assert measured(bowed(notes, 3.5), notes, [0, 1, 0, 1]).doubts.tolist() == [Doubt.DOUBLED] * 2 + [Doubt.NONE] * 2


def test_only_the_struck_part_has_its_vibrato_doubted():
    tune = [(0.5 + n, 1.45 + n, 73 + n, 0) for n in range(6)]
    chords = [(0.5 + n, 1.45 + n, 50 - n, 0) for n in range(6)]
    fading = np.exp(-3 * ((np.arange(8 * RATE) / RATE - 0.5) % 1)).astype(np.float32)
    sound = bowed(tune, 8, (5.5, 25)) + 2 * bowed(chords, 8, (5.5, 25)) * fading
    found = measured(sound, tune + chords, [0] * 6 + [1] * 6)
    assert np.isfinite(found.vibrato_hz).all()
    assert found.doubts.tolist() == [Doubt.NONE] * 6 + [Doubt.STRUCK_VIBRATO] * 6


def test_the_late_the_sharp_and_the_soft_note_stand_out(files):
    rows, truth = mirviewer.note_table(*files, parts="1"), performance()[1]
    column = {
        name: np.array([row[name] for row in rows], float)
        for name in ("start", "pitch", "timing", "cents", "loudness", "lead")
    }
    assert column["pitch"].tolist() == truth[:, 2].round().tolist()
    assert column["start"] == pytest.approx(truth[:, 0], abs=0.03)
    assert column["cents"] == pytest.approx(30 * (np.arange(len(rows)) == SHARP), abs=4)
    assert (np.nanargmax(column["timing"]), np.nanargmin(column["loudness"])) == (LATE, SOFT)
    assert np.nanmedian(column["lead"]) == pytest.approx(0.04, abs=0.015)
    assert np.nanmedian([row["length"] or np.nan for row in rows]) == pytest.approx(100, abs=3)


def test_a_line_that_sounds_an_octave_lower_is_measured_there(files):
    samples, truth = performance(octave=-1)
    rows = mirviewer.note_table(files[0], write(files[1], samples))
    assert [row["pitch"] for row in rows if row["staff"] == 1] == truth[:, 2].round().tolist()
    assert [row["pitch"] for row in rows if row["staff"] == 2] == PIECE.notes.pitches[PIECE.notes.staves == 1].tolist()


def test_a_repeat_gives_its_notes_again_in_a_second_pass(tmp_path):
    piece = random_score(5, 12, {5: {"signs": frozenset({"repeat end"})}})
    (score := tmp_path / "piece.abc").write_text(as_abc(piece))
    sound = write(tmp_path / "a.wav", played(piece, [*range(6), *range(12)])[0])
    bass = mirviewer.note_table(score, sound, parts="2")
    assert [(row["bar"], row["pass"]) for row in bass] == [(str(n), 1) for n in range(1, 7)] + [
        (str(n), 1 + (n < 7)) for n in range(1, 13)
    ]
    mirviewer.set_onset(score, sound, 3, 1, bass[8]["pitch"], bass[8]["start"] + 0.1, pass_number=2)
    assert [n for n, row in enumerate(mirviewer.note_table(score, sound, parts="2")) if row["corrected"]] == [8]


def test_notes_keep_their_spelling_ties_are_one_note_and_a_trill_has_no_vibrato(tmp_path):
    (score := tmp_path / "tune.abc").write_text(
        "X:1\nM:3/4\nL:1/4\nK:C\nA ^G _A | c2 e- | e Td2 | f a ^c | B g F | ^d E b | c3 |]\n"
    )
    pitches, lengths = [69, 68, 68, 72, 76, 74, 77, 81, 73, 71, 79, 65, 75, 64, 83, 72], [1, 1, 1, 2, 2, 2, *[1] * 9, 3]
    edges = 1 + 0.6 * np.cumsum([0, *lengths])
    notes = [(a, b - 0.05, pitch, 0) for a, b, pitch in zip(edges, edges[1:], pitches, strict=False)]
    rows = mirviewer.note_table(score, write(tmp_path / "a.wav", bowed(notes, 15, (6, 20))))
    assert [(row["note"], row["quarters"]) for row in rows[:6]] == [
        ("A4", 1),
        ("G♯4", 1),
        ("A♭4", 1),
        ("C5", 2),
        ("E5", 2),
        ("D5", 2),
    ]
    assert [row["vibrato_hz"] is None for row in rows[3:6]] == [False, False, True]


def test_a_wait_without_a_sign_makes_no_neighbour_early_or_late():
    places = np.arange(24.0)
    times = 0.5 * places + 1.5 * (places > 11)
    steady, paces = steady_tempo(places, times, np.full(24, 4.0), *np.zeros((2, 24), int))
    assert steady == pytest.approx(times)
    assert paces == pytest.approx(0.5)


def test_an_onset_that_is_set_holds_in_every_answer_until_it_is_given_back(files, tmp_path, capsys):
    def answer(*options):
        assert main(["notes", *map(str, (*files, *options)), "--json"]) == 0
        return json.loads(capsys.readouterr().out)[0]["notes"]

    before = answer()
    note = before[7]
    where = (*files, note["bar"], note["beat"], note["pitch"])
    mirviewer.set_onset(*where, note["start"] + 0.12)
    after = answer("--csv", tmp_path / "notes.csv")
    assert (after[7]["start"], after[7]["corrected"]) == (pytest.approx(note["start"] + 0.12), True)
    assert after[7]["timing"] > note["timing"] + 0.06
    with (tmp_path / "notes.csv").open(encoding="utf-8-sig") as file:
        assert [float(row["start"]) for row in csv.DictReader(file)] == [each["start"] for each in after]
    assert answer("--automatic") == before
    with pytest.raises(ValueError, match="move the bar line"):
        mirviewer.set_onset(*where, note["start"] + 3)
    mirviewer.set_onset(*where, None)
    assert answer() == before


def test_other_music_has_no_notes_and_says_so(files, tmp_path, capsys):
    other = write(tmp_path / "other.wav", played(random_score(11, 12))[0])
    assert main(["notes", str(files[0]), str(other), "--json"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)[0]["notes"] == []
    assert "other.wav: it does not play piece.abc" in err
    assert main(["notes", *map(str, files), "--part", "tuba"]) == 2
