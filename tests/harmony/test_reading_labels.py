import mir_eval
import pytest

from mirviewer.harmony.chords import Chord, Key
from mirviewer.harmony.spelling import chord_of, harte_of, key_mode_of, key_of, transposed_label
from tests.support import needs

CHORDS = {
    "G:maj": ["G", "Gmaj", "GM", "G major", "G-Dur", "G:maj/G"],
    "A:min": ["Am", "Amin", "Ami", "A-", "A minor", "am", "a:min", "a-Moll"],
    "C:min/5": ["C:min/G", "Cm/G"],
    "C:(b3,5)/5": ["C:(b3,5)/G"],
    "D:7/3": ["D:7/F#", "D7/F♯", "D7/Fis", "D⁷/F#"],
    "Eb:maj7": ["Ebmaj7", "E♭M7", "EbΔ", "Eb△7", "Ebma7", "Eb7M", "Esmaj7"],
    "B:hdim7": ["Bm7b5", "Bø", "Bø7", "Bm7(b5)", "B-7b5", "Hm7-5"],
    "F#:dim7": ["F#dim7", "F#o7", "F♯°7"],
    "C:aug": ["C+", "Caug", "C(#5)"],
    "C:aug(b7)": ["C7#5", "C+7", "Caug7", "C7+"],
    "C:minmaj7": ["CmM7", "Cm(maj7)", "Cm/maj7"],
    "E:sus4": ["Esus", "Esus4"],
    "A:sus4(b7)": ["A7sus4", "A7sus"],
    "G:7(b9)": ["G7b9", "G7(b9)", "G7-9"],
    "G:7(#9,b13)": ["G7(#9,b13)"],
    "C:maj(9)": ["Cadd9", "C(9)"],
    "C:maj6(9)": ["C6/9", "C69"],
    "C:maj6(9)/3": ["C6/9/E"],
    "D:min11": ["Dm11"],
    "E:5": ["E5", "E(no3)"],
    "N": ["N", "N.C.", "NC", "no chord"],
}
KEYS = {
    "G:minor": ["G:min", "G minor", "Gm", "g", "g-Moll", "sol mineur", "Sol minore", "Key G:minor"],
    "Eb:major": ["Eb major", "E♭ Major", "E-flat major", "E- major", "Es-Dur", "mi bémol majeur", "Eb:maj"],
    "F#:minor": ["f#", "F sharp minor", "fis-Moll", "fis", "F# / Gb minor"],
    "Bb:major": ["B-Dur", "Bb-Dur", "Si bemolle maggiore"],
    "Bb:minor": ["b-Moll", "bb"],
    "B:minor": ["h-Moll", "b", "B minor", "B-minor"],
    "E": ["E", "Key E"],
    "D:dorian": ["D Dorian"],
    "N": ["Silence"],
}


@pytest.mark.parametrize("harte", CHORDS)
def test_the_spellings_of_a_chord(harte):
    assert {harte_of(each) for each in (harte, *CHORDS[harte])} == {harte}
    annotation = needs.peer("jams").Annotation("chord")
    annotation.append(time=0, duration=1, value=harte)
    assert annotation.validate()


@pytest.mark.parametrize("name", KEYS)
def test_the_spellings_of_a_key(name):
    assert {key_mode_of(each) for each in (name, *KEYS[name])} == {name}


def test_what_is_neither():
    for label in ("Coda", "Bridge", "A1", "C4", "B'", "Fade", "V7", "ii", "bVII", "Gm5", "C/", "Cm" * 30):
        assert harte_of(label) is None, label
        assert key_mode_of(label) is None, label


def test_the_program_s_own_chords_and_keys():
    assert (chord_of("Hm7b5/D"), key_of("fis-Moll")) == (Chord(11, "hdim7", 1), Key(6, is_minor=True))


@pytest.mark.parametrize("semitones", [-5, -3, 1, 6])
def test_every_spelling_is_transposed(semitones):
    for harte, labels in CHORDS.items():
        root, notes, bass = mir_eval.chord.encode(harte)
        for label in labels:
            moved = mir_eval.chord.encode(harte_of(transposed_label(label, semitones)))
            expected = root if harte == "N" else (root + semitones) % 12
            assert (moved[0], list(moved[1]), moved[2]) == (expected, list(notes), bass), label
    for label in (label for labels in KEYS.values() for label in labels if key_of(label)):
        key = key_of(label)
        assert key_of(transposed_label(label, semitones)) == Key((key.tonic + semitones) % 12, key.is_minor), label
