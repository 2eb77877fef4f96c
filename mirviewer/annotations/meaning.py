"""What a layer from another program holds, by its labels and its name."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise
from operator import itemgetter
from statistics import median

from mirviewer.annotations.bars import bar_of
from mirviewer.annotations.layers import Item, Role, Shape
from mirviewer.annotations.pitch_tracks import is_pitch_track
from mirviewer.harmony.key_names import GERMAN_NOTE, read_key
from mirviewer.harmony.spelling import harte_of, key_mode_of

MOSTLY = 0.8  # of the labels; the rest may be slips or remarks

_BAR_AND_BEAT = re.compile(r"\d{1,5}\.[1-9]\d?")
_ROLE_WORDS: dict[Role, str] = {
    "tempo": "tempo|bpm",
    "beats": "beats?",
    "onsets": "onsets?",
    "sections": "sections?|segments?",
    "bars": "bars?|bar ?lines?|measures?|takte?|downbeats?",
}
_PITCH_WORDS = "pitch|f0|freq|frequency|melody|p?yin|crepe|hz|tonhöhe"
_HARMONY_WORDS: dict[Role, str] = {
    "chords": "chords?|chordino|shorthand|harmony|harmonies?|akkorde?|accord[is]?|acordes?",
    "keys": "(local|global)?keys?|keydetector|tonality|tonart(en)?|tonalit[éeàa]s?",
}
_NO_HARMONY = re.compile(r"|[NX]|N\.?C\.?|(?i:silence|end|ende|fine?)")
# These name sections, notes or other things as well as chords.
_LETTER = re.compile(rf"(?i:{GERMAN_NOTE}|[A-H][#b♯♭]?)(?:[-+o56]|/[A-H])?|am")
_GERMAN_B = re.compile(r"(?<![^/])([Bb])(?![b#♭♯]|[- ]?(?i:dur|moll)|(?<=/b)\d)")
_SAMPLED_LABELS = 500
_LONGEST_CHORD_SECONDS, _SHORTEST_KEY_SECONDS = 10, 3


def role_of(name: str, shape: Shape, items: Sequence[Item]) -> Role:
    """Apart from chords and keys."""
    labels = [item.label for item in items]
    if shape == "points" and is_pitch_track(items, is_named=_names(name, _PITCH_WORDS)):
        return "pitch"
    has_values = bool(items) and all(item.value is not None and item.value > 0 for item in items)
    fits = {"tempo": has_values, "beats": shape == "points", "onsets": shape == "points", "sections": shape != "points"}
    for role, words in _ROLE_WORDS.items():
        if _names(name, words) and (fits[role] if role in fits else are_bar_numbers(labels)):
            return role
    is_counted = all(map(_BAR_AND_BEAT.fullmatch, labels)) and any(label.endswith(".1") for label in labels)
    return "beats" if shape == "points" and is_counted and not has_values else ""


def are_bar_numbers(labels: Sequence[str]) -> bool:
    """They go back at a repeat only, where beats go back in every bar."""
    bars = [bar for label in labels if (bar := bar_of(label)) is not None]
    returns = sum(other < one for one, other in pairwise(bars))
    return len(bars) > max(1, len(labels) / 2) and 7 * returns < len(bars)


def harmony_named(name: str) -> Role:
    """Chords or keys, if the name speaks of just one of them."""
    roles = [role for role, words in _HARMONY_WORDS.items() if _names(name, words)]
    return roles[0] if len(roles) == 1 else ""


def harmony_role(name: str, labels: Sequence[str]) -> Role:
    """Chords or keys, if the labels are such. Letters alone are so only under a name that says it."""
    counts, named = _counted(labels), harmony_named(name)
    possible = _possible_roles(counts)
    if named in possible or not possible:
        return named if possible else ""
    if all(_LETTER.fullmatch(label) for label in counts if harte_of(label) or key_mode_of(label)):
        return "chords" if "chords" in possible and {"N", "N.C."} & set(labels) else ""
    is_in_words = any(key.is_in_words for label in counts if (key := read_key(label)))
    return possible[-1] if is_in_words else possible[0]


def doubt_about_harmony(name: str, labels: Sequence[str], starts: Sequence[float | None]) -> str:
    """Empty unless the labels may have another meaning than `harmony_role` gives them."""
    counts, role = _counted(labels), harmony_role(name, labels)
    if (role and role == harmony_named(name)) or len(_possible_roles(counts)) < 2:
        return ""
    if not role:
        letters = "".join(sorted({label.upper() for label in counts if harte_of(label)}))
        is_form = "ABCDEFGH".startswith(letters) or set(letters) <= set("ABCDE")
        return "" if is_form or len(counts) < 3 else "its labels may be chords, keys, notes or sections"
    timed = ((label, start) for label, start in zip(labels, starts, strict=False) if start is not None)
    changes = [next(run)[1] for _, run in groupby(timed, itemgetter(0))]
    lengths = [other - one for one, other in pairwise(changes)]
    usual = median(lengths) if lengths else _SHORTEST_KEY_SECONDS
    if role == "chords" and usual >= _LONGEST_CHORD_SECONDS:
        return "its labels are spelt like chords, but last as long as keys"
    is_brief = role == "keys" and usual < _SHORTEST_KEY_SECONDS
    return "its labels are spelt like keys, but change as often as chords" * is_brief


def with_english_b(items: Sequence[Item]) -> Sequence[Item]:
    """Where the note B is called H, the letter B is B flat. The same items if nothing changes."""
    labels = {item.label for item in items if harte_of(item.label) or key_mode_of(item.label)}
    if not any(re.search(r"(?<![^/])[Hh]", label) for label in labels):
        return items
    changed = {label: new for label in labels if (new := _GERMAN_B.sub(r"\1b", label)) != label}
    return [replace(item, label=changed.get(item.label, item.label)) for item in items] if changed else items


def _names(name: str, words: str) -> bool:
    return re.search(rf"(?<![a-z])({words})(?![a-z])", name.lower()) is not None


def _counted(labels: Sequence[str]) -> Counter[str]:
    sample = labels[:: 1 + len(labels) // _SAMPLED_LABELS]
    return Counter(label for label in sample if not _NO_HARMONY.fullmatch(label))


def _possible_roles(counts: Counter[str]) -> list[Role]:
    fitting: dict[Role, int] = {
        "chords": sum(count for label, count in counts.items() if harte_of(label)),
        "keys": sum(count for label, count in counts.items() if key_mode_of(label)),
    }
    # One sort of label that is neither, such as G7 among keys, speaks for the other reading.
    most = max(fitting.values())
    return [role for role, count in fitting.items() if count == most and most >= MOSTLY * counts.total() > 0]
