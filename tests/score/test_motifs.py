"""ABC and Plaine & Easie, typed or in a file."""

import pytest

from mirviewer.score.bars import jumps
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.notation import interpret_file, interpret_motif
from mirviewer.score.reading.spelling import abc_note, pae_note


@pytest.mark.parametrize(
    ("notation", "text", "pitches", "starts"),
    [
        ("abc", "C2 | F4 FE", [60, 65, 65, 64], [0, 1, 3, 3.5]),
        ("abc", "K:F B b", [70, 82], [0, 0.5]),
        ("abc", "K:D M:6/8 F c", [66, 73], [0, 0.5]),
        ("abc", "[K:Edor] c, F'", [61, 78], [0, 0.5]),
        ("abc", "M:2/4 L:1/4 K:F#m C G", [61, 68], [0, 1]),
        ("abc", "^F F f | F", [66, 66, 78, 65], [0, 0.5, 1, 1.5]),
        ("abc", "A>B c<d", [69, 71, 72, 74], [0, 0.75, 1, 1.25]),
        ("abc", "(3CDE F/ z// G", [60, 62, 64, 65, 67], [0, 1 / 3, 2 / 3, 1, 1.375]),
        ("abc", '"Am"[C2E]2 {d}!trill!c', [60, 64, 74, 72], [0, 0, 1.875, 2]),
        ("abc", "c2 d2 & E4 |", [72, 64, 74], [0, 0, 1]),
        ("pae", "'4C/2F8{FE}", [60, 65, 65, 64], [0, 1, 3, 3.5]),
        ("pae", "%G-2$bB@c '4C/2B", [60, 70], [0, 1]),
        ("pae", "@clef:F-4\n@keysig:xF\n@timesig:2/4\n@data:,4FxC/CC/i/", [54, 49, 48, 48, 48, 48], range(6)),
        ("pae", "%C+3 ’1CD", [60, 62], [0, 4]),
    ],
)
def test_a_motif_sounds_as_typed(notation, text, pitches, starts):
    score = interpret_motif(text, notation)
    assert score.notes.pitches.tolist() == pitches
    assert score.notes.starts.tolist() == pytest.approx(list(starts))
    assert all(f'"{name}"'.encode() in score.mei for name in score.note_ids)


def test_a_tie_carries_its_accidental_and_an_odd_length_is_tied():
    notes = interpret_motif("^F2- | F F5", "abc").notes
    assert notes.pitches.tolist() == [66, 66, 65, 65]
    assert notes.is_struck.tolist() == [True, False, True, False]
    assert notes.ends[-1] == 4


def test_spaces_break_beams():
    assert interpret_motif("CDE FG A", "abc").mei.count(b"<beam ") == 2


@pytest.mark.parametrize(
    ("notation", "text", "cause"),
    [
        ("abc", "C ^", "needs a note"),
        ("abc", "C [EG", r"not closed by \]"),
        ("abc", "C !tr", "not closed by !"),
        ("abc", "K:H C", "not a key"),
        ("abc", "M:3/ C", "not a meter"),
        ("abc", "F#", r"written \^F"),
        ("abc", "C0", "too short"),
        ("abc", "K:F z", "no notes"),
        ("abc", "C Z99999", "limit"),
        ("pae", "%G", "no notes"),
        ("pae", "4CZ", "'Z' means nothing"),
    ],
)
def test_half_typed_text_gets_a_cause(notation, text, cause):
    with pytest.raises(EngraverError, match=cause):
        interpret_motif(text, notation)


def test_the_first_tune_of_a_book_is_read_with_its_voices_and_repeats():
    book = """Some words.

X:1
T:Caf\\'e
M:2/4
Q:3/8=60
V:a name="Clarinet" transpose=-2
V:b clef=bass
K:G
V:a
F2 |: G8 |1 A8 :|2 B8 !fine!|| c8 !D.C.!|]
w: la la
V:b
z2 | G,8 | Z2 | C,8 |]

X:2
K:C
CDE
"""
    score = interpret_file(book.replace("\n", "\r\n").encode())
    assert (score.title, score.parts) == ("Café", ("Clarinet", "Part 2"))
    assert score.notes.pitches.tolist() == [64, 55, 65, 67, 69, 48, 70]
    assert [each.bar for each in score.measures] == ["0", "1", "2", "3", "4"]
    assert (score.measures[0].offset, score.measures[0].tempo) == (1.5, 90)
    assert jumps(score.measures) == {(2, 1), (1, 3), (4, 0)}
    assert "first of its 2 tunes" in score.warning


@pytest.mark.parametrize(
    ("notation", "text"),
    [
        *(("abc", each) for each in ("", "K:Gb", "K:C#m L:1/4", "T:Air", "X:1\nM:2/4\nK:D", "K:F clef=treble-8")),
        *(("pae", each) for each in ("", "%G-2$bBEAD@c", "@clef:G-2\n@keysig:xFCGDAE", "@keysig:bB\n@data:")),
    ],
)
def test_a_keyboard_spells_what_is_played(notation, text):
    pitches = [66, 65, 77, 66, 59, 60, 70, 71, 71, 47, 61, 60, 96, 63, 64, 30]
    lengths = [1, 0.5, 1.5, 0.25] * 4
    for pitch, length in zip(pitches, lengths, strict=True):
        text += (abc_note if notation == "abc" else pae_note)(pitch, length, text)
    notes = interpret_motif(text, notation).notes
    assert notes.pitches.tolist() == pitches
    assert (notes.ends - notes.starts).tolist() == lengths
