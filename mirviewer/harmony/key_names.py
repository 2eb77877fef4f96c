"""Reading a key's name, in English, German, French, Italian and Spanish, and as programs write it."""

import re
import unicodedata
from typing import NamedTuple

GERMAN_NOTE = r"[A-H]is|[CDFG]es|[AE]s"

_LONGEST = 40
_CHURCH_MODES = ("ionian", "dorian", "phrygian", "lydian", "mixolydian", "aeolian", "locrian")
_MODES = {
    **dict.fromkeys(("major", "maj", "dur", "majeur", "maggiore", "mayor"), "major"),
    **dict.fromkeys(("minor", "min", "m", "moll", "mineur", "minore", "menor"), "minor"),
    **{each: each for each in _CHURCH_MODES},
}
_SYLLABLES = dict(zip(("do", "ut", "re", "ré", "mi", "fa", "sol", "la", "si"), "CCDDEFGAB", strict=True))
_SHARP = r"#|[- ]?(?:sharp|dièse|diesis|sostenido)"
_FLAT = r"(?-i:b)|[- ]?(?:flat|bémol|bemolle|bemol)|-(?= m)"  # music21 writes B- major
_KEY = re.compile(
    rf"(?:(?:key|tonart)[\s:]+)?(?:(?P<syllable>{'|'.join(_SYLLABLES)})(?=.* m)|(?P<letter>{GERMAN_NOTE}|[A-H]))"
    rf"(?:(?P<sharp>{_SHARP})|(?P<flat>{_FLAT}))?(?: / [A-G][#b])?[-_:\s]*(?P<mode>{'|'.join(_MODES)})?(?<![-_])",
    re.IGNORECASE,
)


class WrittenKey(NamedTuple):
    tonic: str  # in English, with # and b
    mode: str  # as JAMS names it; empty for a capital letter alone
    is_in_words: bool  # "G minor", unlike "Gm" and "G:min", which are chords more often


def read_key(text: str) -> WrittenKey | None:
    text = unicodedata.normalize("NFC", text.strip()[: _LONGEST + 1]).translate(str.maketrans("♯♭", "#b"))
    if len(text) > _LONGEST or not (found := _KEY.fullmatch(text)):
        return None
    letter, word = found["letter"] or _SYLLABLES.get(found["syllable"].lower(), ""), (found["mode"] or "").lower()
    sign = "#" if found["sharp"] else "b" if found["flat"] else ""
    if not (letter.isascii() and letter and word in (*_MODES, "")) or (sign and len(letter) > 1):
        return None
    mode = "major" if found["mode"] == "M" else _MODES.get(word, "minor" if letter.islower() else "")
    if word in ("dur", "moll") and letter in "Bb" and not sign:
        sign = "b"
    is_in_words = word not in ("", "m", "min", "maj") or text.lower().startswith(("key", "tonart"))
    return WrittenKey(english_note(letter) + sign, mode, is_in_words)


def english_note(name: str) -> str:
    """Of an English or German name. B stays B."""
    letter, rest = name[0].upper().replace("H", "B"), name[1:].lower()
    return letter + {"is": "#", "es": "b", "s": "b"}.get(rest, rest)
