import mir_eval
import numpy as np
import pytest

from mirviewer.harmony.chords import CHORDS, KEYS, Chord, Key
from mirviewer.harmony.spelling import (
    harte,
    harte_of,
    key_mode_of,
    key_name,
    note_names,
    numeral,
    symbol,
    transposed_label,
)

C, A_MINOR, C_MINOR = Key(0), Key(9, True), Key(0, True)


@pytest.mark.parametrize(
    ("chord", "key", "written"),
    [
        (Chord(7, "7", 1), C, "G7/B V⁶₅ G:7/3"),
        (Chord(0, "maj", 2), C, "C/G I⁶₄ C:maj/5"),
        (Chord(8, "maj"), C, "A♭ ♭VI Ab:maj"),
        (Chord(1, "maj", 1), C_MINOR, "D♭/F ♭II⁶ Db:maj/3"),
        (Chord(8, "dim7"), A_MINOR, "G♯°7 vii°⁷ G#:dim7"),
        (Chord(8, "dim7"), C, "G♯°7 vii°⁷/vi G#:dim7"),
        (Chord(6, "dim7"), C_MINOR, "F♯°7 vii°⁷/V F#:dim7"),
        (Chord(2, "7", 3), C, "D7/C V⁴₂/V D:7/b7"),
        (Chord(4, "maj"), A_MINOR, "E V E:maj"),
        (Chord(7, "maj"), A_MINOR, "G VII G:maj"),
        (Chord(2, "hdim7"), C_MINOR, "Dø7 iiø⁷ D:hdim7"),
        (Chord(10, "min7", 1), Key(1), "B♭m7/D♭ vi⁶₅ Bb:min7/b3"),
        (Chord(10, "min"), Key(6), "A♯m iii A#:min"),
        (Chord(1, "maj", 1), Key(6, True), "C♯/E♯ V⁶ C#:maj/3"),
        (None, C, "N.C. N.C. N"),
    ],
)
def test_a_chord_is_spelt_for_its_key(chord, key, written):
    assert f"{symbol(chord, key)} {numeral(chord, key)} {harte(chord, key)}" == written


def test_a_foreign_major_triad_is_a_dominant_only_if_it_resolves():
    assert numeral(Chord(4, "maj"), C, Chord(9, "min")) == "V/vi"
    assert numeral(Chord(4, "maj"), C, Chord(5, "maj")) == "III"


def test_every_label_means_its_notes_to_mir_eval_and_no_key_has_more_than_six_accidentals():
    for key in (None, *KEYS[::5]):
        for chord in (Chord(each.root, each.quality, each.root % 3) for each in CHORDS):
            root, notes, bass = mir_eval.chord.encode(harte(chord, key))
            assert set((root + np.flatnonzero(notes)) % 12) == set(chord.pitch_classes)
            assert (root + bass) % 12 == chord.bass
            assert len({name[0] for name in note_names(chord, key)}) == len(chord.pitch_classes)
            assert mir_eval.chord.encode(harte_of(symbol(chord, key)))[::2] == (root, bass)
    assert " ".join(key_name(key).split()[0] for key in KEYS) == (
        "C D♭ D E♭ E F F♯ G A♭ A B♭ B C C♯ D E♭ E F F♯ G G♯ A B♭ B"
    )


def test_typed_labels():
    assert [harte_of(each) for each in ("B♭m7/F", "C:maj(9)/3", "N.C.", "Verse", "")] == [
        *("Bb:min7/5", "C:maj(9)/3", "N", None, None)
    ]
    assert [key_mode_of(each) for each in ("F♯ minor", "D:dorian", "sad")] == ["F#:minor", "D:dorian", None]


@pytest.mark.parametrize(
    ("label", "semitones", "expected"),
    [
        ("Bb:min7/b3", 2, "C:min7/b3"),
        ("A7/C#", 1, "Bb7/D"),
        ("C minor", 1, "C# minor"),
        ("N.C.", 3, "N.C."),
        ("Coda", 2, "Coda"),
    ],
)
def test_a_label_is_transposed(label, semitones, expected):
    assert transposed_label(label, semitones) == expected
