"""Chords and keys as a musician types them."""

import re

from mirviewer.harmony.chords import Chord, Key
from mirviewer.harmony.spelling import harte, harte_of, key_of

_STEPS = ("i", "ii", "iii", "iv", "v", "vi", "vii")
_SCALES = {False: (0, 2, 4, 5, 7, 9, 11), True: (0, 2, 3, 5, 7, 8, 10)}
_TRIADS, _SEVENTHS = {"": 0, "6": 1, "63": 1, "64": 2}, {"7": 0, "65": 1, "43": 2, "42": 3, "2": 3}
_STEP = r"([#b]*)(vii|vi|v|iv|iii|ii|i|VII|VI|V|IV|III|II|I)"
_NUMERAL = re.compile(rf"{_STEP}(°|o|dim|ø|%|\+|aug|M|maj|sus4(?![23])|sus|)(\d*)(?:/{_STEP})?")
_PLAIN = str.maketrans("♯♭²³⁴⁵⁶⁷₂₃₄₅₆₇", "#b234567234567", " ")
_BY_NAME = {"N6": "bII6", "n6": "bII6"}
_MARKS = {"°": "dim", "o": "dim", "ø": "hdim", "%": "hdim", "+": "aug", "M": "maj", "sus": "sus4"}


def typed_chord(text: str, key: Key | None) -> str | None:
    """In Harte's syntax, of a symbol or of a Roman numeral in `key`. None if it is neither."""
    text = text.strip()
    if key and (chord := chord_of_numeral(text, key)):
        return harte(chord, key)
    return harte_of(text) or harte_of(text[:1].upper() + text[1:])


def is_numeral(text: str) -> bool:
    return chord_of_numeral(text, Key(0)) is not None


def chord_of_numeral(text: str, key: Key) -> Chord | None:
    """In minor the steps are the natural ones, but diminished chords stand on the raised sixth and seventh."""
    text = re.sub(r"(?<=\d)/(?=\d)", "", text.translate(_PLAIN))
    found = _NUMERAL.fullmatch(_BY_NAME.get(text, text))
    if not found:
        return None
    signs, step, mark, figures, goal_signs, goal = found.groups()
    mark = _MARKS.get(mark, mark)
    if goal:
        key = Key(_root(key, goal_signs, goal), goal.islower())
    if figures in _SEVENTHS or mark == "hdim":
        plain = "min7" if step.islower() else "7"
        quality = {"": plain, "dim": "dim7", "hdim": "hdim7", "maj": "maj7" * step.isupper()}.get(mark)
        inversion = _SEVENTHS.get(figures or "7")
    else:
        quality, inversion = mark or ("min" if step.islower() else "maj"), _TRIADS.get(figures)
    if not quality or inversion is None:
        return None
    is_raised = key.is_minor and "dim" in mark and step.lower() in ("vi", "vii") and not signs
    return Chord((_root(key, signs, step) + is_raised) % 12, quality, inversion)


def typed_key(text: str) -> Key | None:
    """A tonic alone is minor in lower case, as analysts write it."""
    found = re.fullmatch(r"([a-gA-G])([#b]?)(m?)", text.translate(_PLAIN))
    if found:
        mode = "minor" if found[1].islower() or found[3] else "major"
        return key_of(f"{found[1].upper()}{found[2]} {mode}")
    text = text.strip()
    return key_of(text[:1].upper() + text[1:].lower())


def _root(key: Key, signs: str, step: str) -> int:
    return (key.tonic + _SCALES[key.is_minor][_STEPS.index(step.lower())] + signs.count("#") - signs.count("b")) % 12
