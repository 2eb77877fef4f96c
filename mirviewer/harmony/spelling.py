"""Chords and keys in writing: as symbols, as Roman numerals and in Harte's syntax (Harte et al. 2005).

A note is a place on the line of fifths, where C is 0, G is 1 and F is −1, so that F♯ (6) and G♭ (−6) differ.
"""

import re

from mirviewer.harmony.chords import QUALITIES, Chord, Key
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
    """Of a label that a user has typed in Harte's syntax or as one of our symbols; None for any other."""
    text = text.strip().translate(_ASCII)
    if text in ("N", "X") or _HARTE.fullmatch(text):
        return text
    if text == NO_CHORD_SYMBOL:
        return "N"
    found = re.fullmatch(r"([A-G](?:#+|b+)?)([^/]*)(?:/([A-G](?:#+|b+)?))?", text)
    if not found or found[2] not in _BY_SUFFIX:
        return None
    root, quality, bass = found[1], _BY_SUFFIX[found[2]], found[3] or found[1]
    degree = _BASS_DEGREES[(_pitch_class(bass) - _pitch_class(root)) % 12]
    return f"{root}:{quality}" + (f"/{degree}" if degree != "1" else "")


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
    """JAMS's name for a key such as "F♯ minor"; None for any other label."""
    found = re.fullmatch(rf"N|([A-G][#b]?)(?:[ :]({_MODES}))?", text.strip().translate(_ASCII))
    return found[0].replace(" ", ":") if found else None


_NOTE = r"(?<![^/])[A-G](?:#+|b+)?"  # the root, or the bass after a slash
_MODES = "major|minor|ionian|dorian|phrygian|lydian|mixolydian|aeolian|locrian"
_DEGREE = r"(?:b*|#*)(?:1[0-3]|[1-9])"
_SHORTHANDS = "|".join([*QUALITIES, "1", "5", "sus2", "maj6", "min6", "minmaj7", "(?:maj|min)?(?:9|11|13)"])
_ADDED = rf"\(\*?{_DEGREE}(?:,\*?{_DEGREE})*\)"
_HARTE = re.compile(rf"[A-G](?:b*|#*)(?::(?:(?:{_SHORTHANDS})(?:{_ADDED})?|{_ADDED}))?(?:/{_DEGREE})?")
_BY_SUFFIX = {each.suffix: name for name, each in QUALITIES.items()} | {name: name for name in QUALITIES}
_BY_SUFFIX |= {"m7b5": "hdim7", "6": "maj6", "m6": "min6", "9": "9", "m9": "min9", "sus2": "sus2"}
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
    """Of a chord or a key. Whatever names no note stays as it is."""
    if semitones % 12 == 0 or not (harte_of(text) or key_mode_of(text)):
        return text
    notes = re.findall(_NOTE, text.translate(_ASCII))
    if not notes:
        return text
    fifths = [FIFTHS.index(each[0]) - 1 + 7 * (each.count("#") - each.count("b")) for each in notes]
    is_minor = bool(re.match(rf"{_NOTE}[ :]?(min|m(?!aj)|dim|hdim|°|ø)", text.translate(_ASCII)))
    move = _nearest((_pitch_class(notes[0]) + semitones) % 12, 2.5 if is_minor else 0.5) - fifths[0]
    names = (_name(each + move).translate(_ASCII) for each in fifths)
    return re.sub(_NOTE, lambda _: next(names), text.translate(_ASCII))
