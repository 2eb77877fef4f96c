"""Reading a chord's label: Harte's syntax, also with a note for the bass, and the symbols of lead sheets."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from mirviewer.harmony.chords import QUALITIES
from mirviewer.harmony.key_names import GERMAN_NOTE, english_note

DEGREE = r"(?:b*|#*)(?:1[0-3]|[1-9])"

_LONGEST = 40
_SIGNS = str.maketrans({"♯": "#", "♭": "b", "𝄪": "##", "𝄫": "bb", "–": "-", "−": "-", "Ø": "ø", "△": "Δ", "∆": "Δ"})
_NOTE = rf"{GERMAN_NOTE}(?!us)|[A-H](?:#+|b+)?"  # but Esus and Asus are no flats
_PARTS = re.compile(rf"(?P<root>{_NOTE}|[a-h][#b]?(?=:?m(?!a)))(?P<kind>.*?)(?:/(?P<bass>{_NOTE}|(?<!6/){DEGREE}))?")

# The degrees that each of Harte's shorthands stands for. Of two that fit a symbol equally well, the first is taken.
_SHORTHANDS = {name: set(each.degrees) for name, each in QUALITIES.items()} | {
    name: {"1", *degrees.split()}
    for name, degrees in {
        **{"sus2": "2 5", "maj6": "3 5 6", "min6": "b3 5 6", "minmaj7": "b3 5 7", "5": "5"},
        **{"9": "3 5 b7 9", "maj9": "3 5 7 9", "min9": "b3 5 b7 9", "11": "3 5 b7 9 11", "min11": "b3 5 b7 9 11"},
        **{"13": "3 5 b7 9 11 13", "maj13": "3 5 7 9 11 13", "min13": "b3 5 b7 9 11 13"},
    }.items()
}
_ADDED = rf"\(\*?{DEGREE}(?:,\*?{DEGREE})*\)"
_HARTE_KIND = re.compile(rf":(?:(?:{'|'.join(_SHORTHANDS)}|1|aug7|maj11)(?:{_ADDED})?|{_ADDED})")

_CHANGE = r"sus[24]?|add[b#]?(?:1[13]|[24679])|[-+b#](?:1[13]|[569])|(?:no|omit)[35]|alt|aug|\+"
_SYMBOL = re.compile(
    r"(?:(?P<min>(?i:minor|min)|mi|m(?!a)|-)|(?P<dim>dim|[o°])|(?P<hdim7>ø|hdim)|(?P<aug>aug|\+)|dom)?"
    r"(?P<major>(?i:major|maj|ma)|[MjΔ^])?(?P<top>69|1[13]|[5679])?(?P<late_major>(?<=7)M)?"
    rf"(?P<changes>(?:{_CHANGE})*)"
)


class WrittenChord(NamedTuple):
    root: str  # in English, with # and b
    kind: str  # what stands between the root and the bass
    quality: str  # the same in Harte's syntax
    bass: str  # a note, a degree, or empty


def read_chord(text: str) -> WrittenChord | None:
    text = unicodedata.normalize("NFKC", text.strip()[: _LONGEST + 1]).translate(_SIGNS)
    if len(text) > _LONGEST or not (found := _PARTS.fullmatch(text)):
        return None
    kind, bass = found["kind"], found["bass"] or ""
    quality = kind[1:] if _HARTE_KIND.fullmatch(kind) else _quality(kind)
    if not quality:
        return None
    return WrittenChord(english_note(found["root"]), kind, quality, english_note(bass) if bass[:1].isupper() else bass)


@lru_cache(maxsize=256)
def _quality(kind: str) -> str | None:
    kind = re.sub(r"[(,] ?(?=\d)", "add", kind.removeprefix(":"))  # C7(13)
    found = _SYMBOL.fullmatch(re.sub(r"[ (),]|(?<=6)/(?=9)|(?<=m)/(?=[Mm])", "", kind))
    if not found or (found["top"] == "5" and found[0] != "5"):
        return None
    if found["min"] and found["major"] and not found["top"] and found["major"] not in ("Δ", "^"):  # the key E- major
        return None
    degrees = _stacked(found)
    for change in re.findall(_CHANGE, found["changes"]):
        degrees = _changed(degrees, change)
    name = min(
        _SHORTHANDS,
        key=lambda name: len(degrees - _SHORTHANDS[name]) + 2 * len(_SHORTHANDS[name] - degrees) + (name == "5"),
    )
    others = sorted(degrees ^ _SHORTHANDS[name], key=lambda each: (int(each.lstrip("b#")), each in degrees, each))
    return name + (f"({','.join(each if each in degrees else f'*{each}' for each in others)})" if others else "")


def _stacked(found: re.Match[str]) -> set[str]:
    """The triad, with the thirds up to the symbol's number."""
    degrees = set(_SHORTHANDS[next((name for name in ("min", "dim", "hdim7", "aug") if found[name]), "maj")])
    top = found["top"] or ("7" if found["major"] in ("Δ", "^") else "")
    if top in ("", "5", "6", "69"):
        return {"1", "5"} if top == "5" else degrees | set(top)
    seventh = "7" if found["major"] or found["late_major"] else "bb7" if found["dim"] else "b7"
    return degrees | {seventh} | {each for each in ("9", "11", "13") if int(each) <= int(top)}


def _changed(degrees: set[str], change: str) -> set[str]:
    if change.startswith("sus"):
        return degrees - {"3", "b3"} | {change[3:] or "4"}
    if change.startswith("add"):
        return degrees | {"b7" if change == "add7" else change[3:]}
    if change.startswith(("no", "omit")):
        return {each for each in degrees if each.lstrip("b#") != change[-1]}
    if change == "alt":  # it leaves open which notes are altered
        return degrees | {"b7"}
    altered = "#5" if change in ("+", "aug") else change.replace("+", "#").replace("-", "b")
    return degrees - {altered[1:]} | {altered}
