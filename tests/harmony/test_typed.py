import pytest

from mirviewer.harmony.chords import CHORDS, KEYS, Chord, Key
from mirviewer.harmony.spelling import chord_of, numeral, symbol
from mirviewer.harmony.typed import typed_chord, typed_key

G_MAJOR, C_MINOR = Key(7), Key(0, True)


def test_whatever_is_shown_can_be_typed():
    for key in KEYS[::5]:
        for plain in CHORDS:
            for inversion in range(len(plain.pitch_classes)):
                chord, resolution = Chord(plain.root, plain.quality, inversion), Chord((plain.root + 5) % 12, "maj")
                for text in (symbol(chord, key), numeral(chord, key), numeral(chord, key, resolution)):
                    assert chord_of(typed_chord(text, key)) == chord, text


@pytest.mark.parametrize(
    ("text", "key", "expected"),
    [
        ("V65/ii", G_MAJOR, "E:7/3"),
        ("V6/5", G_MAJOR, "D:7/3"),
        ("viio7", C_MINOR, "B:dim7"),
        ("VII", C_MINOR, "Bb:maj"),
        ("N6", C_MINOR, "Db:maj/3"),
        ("ii%65", C_MINOR, "D:hdim7/b3"),
        ("V2", C_MINOR, "G:7/b7"),
        ("bVI", G_MAJOR, "Eb:maj"),
        ("f#m7", G_MAJOR, "F#:min7"),
        ("N", G_MAJOR, "N"),
        ("V9", G_MAJOR, None),
        ("V", None, None),
    ],
)
def test_chords(text, key, expected):
    assert typed_chord(text, key) == expected


def test_keys():
    texts = ("G", "c", "Cm", "c minor", "G MAJOR", "bb", "B♭", "hello")
    expected = [G_MAJOR, C_MINOR, C_MINOR, C_MINOR, G_MAJOR, Key(10, True), Key(10), None]
    assert [typed_key(each) for each in texts] == expected
