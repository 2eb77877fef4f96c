"""Which chords and keys?"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from mirviewer.annotations.editing import SAME_MOMENT
from mirviewer.annotations.layers import Item, Layer
from mirviewer.harmony.chords import Key
from mirviewer.harmony.results import ChordSpan, Harmony, KeySpan, Stretch, place_at, stretch_at
from mirviewer.harmony.spelling import chord_of, harte_of, key_of

_Stretch = TypeVar("_Stretch", bound=Stretch)


def choose_harmony(layers: Sequence[Layer], found: Harmony) -> Harmony:
    """The regions of the layers of chords and keys, the latest on top, and between them what was `found`.

    That has a followed score's notes in it already. A region that was copied from it and left alone corrects nothing.
    """
    chords, keys = list(found.chords), list(found.keys)
    for layer in layers:
        if layer.role == "chords":
            chords = _laid_over(chords, layer, lambda item: _chord(item, found))
        elif layer.role == "keys":
            keys = _laid_over(keys, layer, lambda item: _key(item, found))
    if (tuple(chords), tuple(keys)) == (found.chords, found.keys):
        return found
    spelt = (replace(each, key=stretch_at(keys, (each.start + each.end) / 2).key) for each in chords)
    harmony = replace(found, chords=tuple(spelt), keys=tuple(keys))
    if key := _corrected_key(found, keys):
        return replace(harmony, key=key, key_confidence=1.0, other_key=None, is_key_corrected=True)
    return harmony


def _chord(item: Item, found: Harmony) -> ChordSpan:
    there, chord = stretch_at(found.chords, (item.start + item.end) / 2), chord_of(item.label)
    if chord == there.chord and (chord or harte_of(item.label) == "N") and _is_untouched(item, there):
        return there
    others = [each for each in there.candidates if each[0] != chord][: len(there.candidates) - 1]
    return ChordSpan(item.start, item.end, 1.0, chord, ((chord, 1.0), *others), None, item.label, is_corrected=True)


def _key(item: Item, found: Harmony) -> KeySpan:
    there, key = stretch_at(found.keys, (item.start + item.end) / 2), key_of(item.label)
    is_as_found = key == there.key and _is_untouched(item, there)
    return there if is_as_found else KeySpan(item.start, item.end, 1.0, key, is_corrected=True)


def _is_untouched(item: Item, there: Stretch) -> bool:
    return item.confidence is not None and abs(item.start - there.start) + abs(item.end - there.end) < SAME_MOMENT


def _laid_over(below: list[_Stretch], layer: Layer, read: Callable[[Item], _Stretch]) -> list[_Stretch]:
    """Without gaps, and as long as `below`."""
    stretches, end = list(below), below[-1].end
    for item in layer.items:
        own = read(item) if item.label.strip() else None
        if own and own.is_corrected and min(own.end, end) - max(own.start, 0) > SAME_MOMENT:
            own = replace(own, start=max(own.start, 0.0), end=min(own.end, end))
            first, last = place_at(stretches, own.start), place_at(stretches, own.end)
            parts = [replace(stretches[first], end=own.start), own, replace(stretches[last], start=own.end)]
            stretches[first : last + 1] = [each for each in parts if each.end > each.start]
    return stretches


def _corrected_key(found: Harmony, keys: list[KeySpan]) -> Key | None:
    """The one that the user has given to most of the time in which the piece's key was found."""
    seconds = Counter[Key | None]()
    homes = [each for each in found.keys if each.key == found.key] or found.keys
    for own in (each for each in keys if each.is_corrected and each.key):
        seconds[own.key] += sum(max(0, round(10 * (min(own.end, e.end) - max(own.start, e.start)))) for e in homes)
    key, tenths = next(iter(seconds.most_common(1)), (None, 0))
    return key if tenths / 10 > sum(each.end - each.start for each in homes) / 2 else None
