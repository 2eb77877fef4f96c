"""Chords and keys in writing: as symbols, as Roman numerals and in Harte's syntax (Harte et al. 2005).

A note is a place on the line of fifths, where C is 0, G is 1 and F is −1, so that F♯ (6) and G♭ (−6) differ.
"""

import re

from mirviewer.harmony.chord_symbols import read_chord
from mirviewer.harmony.chords import QUALITIES, Chord, Key
from mirviewer.harmony.key_names import read_key
from mirviewer.score.pitches import FIFTHS, STEPS

NO_CHORD_SYMBOL = "N.C."

_DEGREE_FIFTHS = {"1": 0, "b3": -3, "3": 4, "4": -1, "b5": -6, "5": 1, "#5": 8, "bb7": -9, "b7": -2, "7": 5}
_SHARPEST_ROOT = 12  # B♯; only leading notes take a double sharp
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII")
_TRIAD_FIGURES, _SEVENTH_FIGURES = ("", "6", "64"), ("7", "65", "43", "42")
_MARKS = {"dim": "°", "dim7": "°", "hdim7": "ø", "aug": "+", "maj7": "M", "sus4": "sus"}
# The triads that can be a tonic for a moment, by semitones above the real one: in major, and in minor.
_GOALS = ({2: "ii", 4: "iii", 5: "IV", 7: "V", 9: "vi"}, {3: "III", 5: "iv", 7: "V", 8: "VI", 10: "VII"})
_RAISED, _LOWERED = str.maketrans("234567", "²³⁴⁵⁶⁷"), str.maketrans("234567", "₂₃₄₅₆₇")
_ASCII = str.maketrans("♯♭", "#b")


def key_name(key: Key) -> str:
    return f"{_name(_tonic(key))} {'minor' if key.is_minor else 'major'}"


def short_key_name(key: Key) -> str:
    """Minor in lower case."""
    return _name(_tonic(key)).lower() if key.is_minor else _name(_tonic(key))


def plain_key_name(key: Key) -> str:
    return key_name(key).translate(_ASCII)


def note_names(chord: Chord, key: Key | None) -> list[str]:
    """From the root up."""
    return [_name(_root(chord, key) + _DEGREE_FIFTHS[degree]) for degree in QUALITIES[chord.quality].degrees]


def pitch_class_names(key: Key | None, chord: Chord | None = None) -> list[str]:
    """From C up."""
    names = [_name(_nearest(pitch_class, _centre(key))) for pitch_class in range(12)]
    for pitch_class, name in zip(chord.pitch_classes, note_names(chord, key), strict=True) if chord else ():
        names[pitch_class] = name
    return names


def symbol(chord: Chord | None, key: Key | None) -> str:
    if chord is None:
        return NO_CHORD_SYMBOL
    notes = note_names(chord, key)
    return notes[0] + QUALITIES[chord.quality].suffix + (f"/{notes[chord.inversion]}" if chord.inversion else "")


def in_words(chord: Chord, key: Key | None) -> str:
    notes = note_names(chord, key)
    bass = f", {notes[chord.inversion]} in the bass" if chord.inversion else ""
    return f"{notes[0]} {QUALITIES[chord.quality].words}{bass}"


def harte(chord: Chord | None, key: Key | None) -> str:
    if chord is None:
        return "N"
    bass = f"/{QUALITIES[chord.quality].degrees[chord.inversion]}" if chord.inversion else ""
    return f"{_name(_root(chord, key)).translate(_ASCII)}:{chord.quality}{bass}"


def numeral(chord: Chord | None, key: Key | None, following: Chord | None = None) -> str:
    """With figures for the inversion. `following` tells whether a foreign major triad is another's dominant."""
    if chord is None or key is None:
        return symbol(chord, key)
    quality = QUALITIES[chord.quality]
    figures = (_SEVENTH_FIGURES if len(quality.intervals) == 4 else _TRIAD_FIGURES)[chord.inversion]
    ending = _MARKS.get(chord.quality, "") + figures[:1].translate(_RAISED) + figures[1:].translate(_LOWERED)
    if goal := _goal(chord, key, following):
        return f"{'vii' if quality.triad == 'dim' else 'V'}{ending}/{goal}"
    fifths = _root(chord, key) - _tonic(key)
    alteration = (fifths + (4 if key.is_minor else 1)) // 7
    if key.is_minor and fifths in (3, 5) and quality.triad == "dim":  # the raised sixth and seventh belong to minor
        alteration = 0
    step = _NUMERALS[4 * fifths % 7]
    return _accidentals(alteration) + (step.lower() if quality.triad in ("min", "dim") else step) + ending


def harte_of(text: str) -> str | None:
    """Of a chord in any usual spelling, with its quality written out; None for any other label."""
    if (text := text.strip()) == "X" or _NO_CHORD.fullmatch(text):
        return "X" if text == "X" else "N"
    if chord := read_chord(text):
        bass = chord.bass
        if bass[:1].isupper():
            bass = _BASS_DEGREES[(_pitch_class(bass) - _pitch_class(chord.root)) % 12]
        return f"{chord.root}:{chord.quality}" + (f"/{bass}" if bass not in ("", "1") else "")
    key = read_key(text)  # a triad is also named like its key
    return f"{key.tonic}:{key.mode[:3]}" if key and key.is_in_words and key.mode in ("major", "minor") else None


def chord_of(text: str) -> Chord | None:
    """Of such a label, if it names one of the chords that the program knows."""
    found = re.fullmatch(r"([A-G][#b]*)(?::(\w+))?(?:/(\w+|#\w+))?", harte_of(text) or "")
    quality = QUALITIES.get(name := found[2] or "maj") if found else None
    if not (found and quality):
        return None
    degrees = {*enumerate(quality.degrees), *((n, _BASS_DEGREES[each]) for n, each in enumerate(quality.intervals))}
    inversion = next((number for number, degree in degrees if degree == (found[3] or "1")), None)
    return None if inversion is None else Chord(_pitch_class(found[1]) % 12, name, inversion)


def key_of(text: str) -> Key | None:
    """Of a label such as "F♯ minor", "Bb" or "C:major"; None for any other."""
    tonic, _, mode = (key_mode_of(text) or "N").partition(":")
    if tonic == "N" or mode not in ("", "major", "ionian", "minor", "aeolian"):
        return None
    return Key(_pitch_class(tonic) % 12, mode in ("minor", "aeolian"))


def key_mode_of(text: str) -> str | None:
    """JAMS's name for a key such as "F♯ minor", "f#" or "fis-Moll"; None for any other label."""
    if key := read_key(text):
        return key.tonic + (f":{key.mode}" if key.mode else "")
    return "N" if _NO_CHORD.fullmatch(text.strip()) else None


_NO_CHORD = re.compile(r"N|(?i:N\.? ?C\.?|no chord|silence)")
_MINOR_MODES = ("minor", "aeolian", "dorian", "phrygian", "locrian")
_BASS_DEGREES = ("1", "b2", "2", "b3", "3", "4", "b5", "5", "b6", "6", "b7", "7")


def _pitch_class(name: str) -> int:
    return STEPS[name[0]] + name.count("#") - name.count("b")


def _goal(chord: Chord, key: Key, following: Chord | None) -> str | None:
    """The degree that the chord is a dominant or leading-note chord of, if it is foreign to the key."""
    scale = {0, 2, 3, 5, 7, 8, 10, 11} if key.is_minor else {0, 2, 4, 5, 7, 9, 11}
    step = (chord.root - key.tonic) % 12
    if {(each - key.tonic) % 12 for each in chord.pitch_classes} <= scale:
        return None
    if QUALITIES[chord.quality].triad == "dim":
        return _GOALS[key.is_minor].get((step + 1) % 12)
    resolves = following is not None and following.root == (chord.root + 5) % 12
    if chord.quality == "7" or (chord.quality == "maj" and (resolves or step == 2)):
        return _GOALS[key.is_minor].get((step + 5) % 12)
    return None


def _tonic(key: Key) -> int:
    """D♭ to F♯ major, and E♭ to G♯ minor."""
    return _nearest(key.tonic, 2.5 if key.is_minor else 0.5)


def _centre(key: Key | None) -> float:
    """Of the twelve fifths that a key's notes are spelt with."""
    return 2.5 if key is None else _tonic(key) + (0.5 if key.is_minor else 1.5)


def _root(chord: Chord, key: Key | None) -> int:
    """Major chords lean to the flat side, as in ♭VI, and diminished ones to the sharp side, as leading notes do."""
    triad = QUALITIES[chord.quality].triad
    lean = {"min": 1, "dim": 4}.get(triad, 0 if key and key.is_minor else -1)
    root = _nearest(chord.root, _centre(key) + lean)
    is_far = root > _SHARPEST_ROOT and triad != "dim"
    return root - 12 * is_far


def _nearest(pitch_class: int, centre: float) -> int:
    return 7 * pitch_class - 12 * round((7 * pitch_class - centre) / 12)


def _name(fifths: int) -> str:
    return FIFTHS[(fifths + 1) % 7] + _accidentals((fifths + 1) // 7)


def _accidentals(count: int) -> str:
    return "♯" * count + "♭" * -count


def transposed_label(text: str, semitones: int) -> str:
    """Of a chord or a key, in its own manner of writing but with English notes. Any other label stays as it is."""
    if semitones % 12 == 0:
        return text
    if chord := read_chord(text):
        move = _move(chord.root, semitones, 2.5 if re.match("min|h?dim", chord.quality) else 0.5)
        bass = _moved(chord.bass, move) if chord.bass[:1].isupper() else chord.bass
        root, kind = _moved(chord.root, move), chord.kind
        return root + (f"({kind})" if kind.startswith(("b", "#")) else kind) + (f"/{bass}" if bass else "")
    if key := read_key(text):
        tonic = _moved(key.tonic, _move(key.tonic, semitones, 2.5 if key.mode in _MINOR_MODES else 0.5))
        return f"{tonic} {key.mode or 'major'}"
    return text


def _move(note: str, semitones: int, centre: float) -> int:
    """In fifths, to the spelling that is nearest to the centre."""
    return _nearest((_pitch_class(note) + semitones) % 12, centre) - _fifths(note)


def _fifths(note: str) -> int:
    return FIFTHS.index(note[0]) - 1 + 7 * (note.count("#") - note.count("b"))


def _moved(note: str, fifths: int) -> str:
    return _name(_fifths(note) + fifths).translate(_ASCII)
