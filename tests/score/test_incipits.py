"""Plaine & Easie."""

import json
import random
import sys

import pytest

from mirviewer.score.process import EngraverError
from mirviewer.score.reading.notation import interpret_file, interpret_motif, toolkit
from mirviewer.score.reading.pae.fields import pae_fields


def read(text):
    return interpret_motif(text, "pae")


@pytest.mark.parametrize(
    ("text", "pitches", "starts"),
    [
        ("'8.68CDEF-G", [60, 62, 64, 65, 67], [0, 0.75, 1, 1.5, 2.5]),
        ("'4xF''F'F/F", [66, 77, 66, 65], range(4)),
        ("$bB '4BnB/B$xF BF", [70, 71, 70, 71, 66], range(5)),
        ("'4xxCbbD,,C", [62, 60, 36], range(3)),
        ("''2D^'A^xF4F", [66, 69, 74, 66], [0, 0, 0, 2]),
        ("'4!CD!ff/i/", [60, 62] * 6, range(12)),
        ("@3/4 =2/'4C/=/D", [60, 62], [6, 10]),
        ("'4Cq8D4E", [60, 62, 64], [0, 1, 1.5]),
        ("'7.CD", [60, 62], [0, 1]),
        ("%g-2 '4(C)(-)(C^E)%F-4 Dt", [60, 60, 64, 62], [0, 2, 2, 3]),
    ],
)
def test_an_incipit_sounds_as_written(text, pitches, starts):
    score = read(text)
    assert (score.notes.pitches.tolist(), score.warning) == (pitches, "")
    assert score.notes.starts.tolist() == pytest.approx(list(starts))


@pytest.mark.parametrize(
    ("group", "quarters"),
    [
        ("(8CDE)", 1),
        ("8(CDE)", 1),
        ("4(8CDE;3)", 1),
        ("(4C8D)", 1),
        ("(8C-gDE)", 1),
        ("(8CD(E))", 1),
        ("4('6DEFGA;5)", 1),
        ("8({3DEFGA};5)", 0.5),
        ("8{(3DEFGA;5)}", 0.5),
        ("4.(6DEFGA;5)", 1.5),
        ("4(6CDEFGA;6)", 1),
        ("(6CDEFGA)", 1),
        ("(6CDEFGAB;7)", 1),
        ("(6CDEFG)", 1),
        ("4.(8CD;2)", 1.5),
        ("4.(8CDEF;4)", 1.5),
        ("2(6CDEFGABCDEF;11)", 2),
        ("8(8CDE;3)", 1),
        ("{8C(DE}F)", 1.5),
        ("8{(CDE)(CDE)}", 2),
    ],
)
def test_a_tuplet_takes_the_time_that_it_stands_for(group, quarters):
    score = read(f"{group}4B")
    assert (score.notes.starts[-1], score.warning) == (pytest.approx(quarters), "")


def test_ties_hold_accidentals_and_chords():
    notes = read("'4xF+/FF/C^E+C^E").notes
    assert notes.pitches.tolist() == [66, 66, 65, 60, 64, 60, 64]
    assert notes.is_struck.tolist() == [True, False, True, True, True, False, False]


def test_what_does_not_sound_is_engraved():
    score = read("%C-3$xFC@c/ //:'8{Ct(D)}qq{6EF}r4G://@3/4 %F-4 ,A")
    for part in ("<beam", "<trill", "fermata", "<graceGrp", 'sym="cut"', 'sig="2s"', 'shape="C"', 'shape="F"'):
        assert part.encode() in score.mei
    assert score.measures[0].signs == {"repeat start", "repeat end"}
    assert [each.meter.quarters for each in score.measures] == [4, 3]


@pytest.mark.parametrize(
    "text",
    [
        *("4C{D", "4CD}", "4C(D", "4CD)", "4C!D", "4!CD!", "4CDf", "4CiD", "4CDx", "4CD^", "4C+D", "4C.D", "4C;D"),
        *("4CrD", "4CDq", "4C:/D", "4C=2/D", "4C%C3 D", "@0/0 4CD", "$bE 4CD"),
    ],
)
def test_a_slip_is_named_and_the_notes_are_kept(text):
    score = read(text)
    assert score.notes.pitches.tolist() == [60, 62]
    assert score.warning


@pytest.mark.parametrize("text", ["=99999/C", f"!{'C' * 900}!{'f' * 900}"], ids=["rests", "repeats"])
def test_shorthand_cannot_fill_the_memory(text):
    with pytest.raises(EngraverError, match="limit"):
        read(text)


def made_up_incipit(seed):
    """Of tuplets only triplets: Verovio puts every group in the time of two."""
    pick = random.Random(seed).choice

    def note(values=("", "", "", "1", "2", "2.", "4", "4.", "8", "8.", "6", "3", "8.6", "4..")):
        octave, accidental = pick(["", "", "", "'", "''", ","]), pick([*[""] * 9, "x", "b", "n", "xx", "bb"])
        return f"{octave}{pick(values)}{accidental}{pick('CDEFGAB')}"

    def run(count):
        return note("86") + "".join(note([""]) for _ in range(count - 1))

    def figure():
        step = pick("CDEFGAB")
        rare = [f"({run(3)})", f"4({{8{note([''])}{step}{step}}};3)", f"g{note([''])}{note()}", f"q{run(1)}{note()}"]
        rare += [
            f"qq{{{run(2)}}}r{note()}",
            f"{note()}^{note([''])}",
            f"4{step}+{step}",
            f"!{run(2)}!{pick(['f', 'ff'])}",
        ]
        rare += [f"({note([''])})", f"{note()}t", f"%{pick(['F-4', 'C-3'])} {note()}"]
        return pick([note(), note(), f"{{{run(pick([2, 3, 4]))}}}", f"{pick('248')}-", pick(rare), pick(rare)])

    def bar():
        notes = "".join(figure() for _ in range(pick([1, 2, 3, 4])))
        return pick([*[notes] * 6, f"{notes}/i", pick(["=", "=3"]), f"${pick(keys[1:])} {notes}", f"@3/8 {notes}"])

    keys = ["", "xF", "xFC", "xFCGD", "bB", "bBEA", "bBEADG"]
    opening = f"%{pick(['G-2', 'C-1', 'F-4', 'g-2'])}${pick(keys)}@{pick(['c', 'c/', '3/4', '6/8', '3/2', '3'])} "
    return opening + note() + "".join(pick([*"/////", "//", "://", "//:", "://:"]) + bar() for _ in range(3)) + "/"


def facts(score):
    notes = score.notes
    rows = zip(notes.starts.round(4), notes.ends.round(4), notes.pitches, notes.is_struck, strict=True)
    return sorted(rows), [(each.bar, round(each.length, 4), each.meter, each.signs) for each in score.measures]


@pytest.mark.skipif(sys.platform == "win32", reason="Verovio's build for Windows reads no Plaine & Easie")
def test_notes_and_bars_are_those_that_verovio_reads():
    engraver = toolkit(breaks="none")
    engraver.setInputFrom("pae")
    for text in map(made_up_incipit, range(40)):
        assert engraver.loadData(json.dumps(pae_fields(text)))
        assert facts(read(text)) == facts(interpret_file(engraver.getMEI().encode())), text
