"""The chords and the local keys."""

from collections.abc import Sequence
from dataclasses import replace

from mirviewer.annotations.harmony import chords_layer
from mirviewer.annotations.layers import Item, Layer
from mirviewer.harmony.chords import KEYS, Chord
from mirviewer.harmony.results import Harmony, Stretch, stretch_at
from mirviewer.harmony.spelling import NO_CHORD_SYMBOL, key_name, numeral, plain_key_name, short_key_name, symbol
from mirviewer.harmony.typed import is_numeral, typed_chord, typed_key
from mirviewer.library.recording import Recording
from mirviewer.project.harmony import HarmonyRole, exchanging
from mirviewer.project.lanes.lane import FoundLane
from mirviewer.project.layers import Layers
from mirviewer.project.records import Change


class HarmonyLane(FoundLane):
    role: HarmonyRole

    def __init__(
        self, layers: Layers, recording: Recording, harmony: Harmony, layer: Layer, spans: Sequence[Stretch]
    ) -> None:
        super().__init__(layers, recording, layer, [each.is_corrected for each in spans])
        self.harmony, self.spans = harmony, spans

    def names(self, row: int) -> list[str]:
        """The whole one, then shorter ones."""
        raise NotImplementedError

    def triad(self, row: int) -> str:
        """Empty where there is no chord or key."""
        raise NotImplementedError

    def is_doubtful(self, row: int) -> bool:
        return self.spans[row].is_doubtful

    def text(self, row: int) -> str:
        return self.names(row)[0]

    def _understood(self, item: Item) -> str:
        raise NotImplementedError

    def _setting(self, rows: Sequence[int], items: Sequence[Item]) -> list[Change]:
        if not all(item.label.strip() for item in items):
            return self.giving_back(rows)
        new = [replace(item, label=self._understood(item), confidence=None) for item in items]
        freed = [(self.spans[row].start, self.spans[row].end) for row in rows]
        return exchanging(self._layers, self._recording, self.role, freed, new)

    def _giving_back(self, rows: Sequence[int]) -> list[Change]:
        freed = [(self.spans[row].start, self.spans[row].end) for row in rows]
        return exchanging(self._layers, self._recording, self.role, freed, [])


class ChordLane(HarmonyLane):
    noun, advice, role = "chord", "A symbol such as F#m7/A, a numeral such as V65/ii, or N for none", "chords"

    def __init__(self, layers: Layers, recording: Recording, harmony: Harmony, *, as_numerals: bool) -> None:
        super().__init__(layers, recording, harmony, chords_layer(harmony), harmony.chords)
        self.as_numerals = as_numerals
        self._names: dict[int, list[str]] = {}  # they are asked for with every frame

    def name(self, row: int, chord: Chord | None, *, as_numeral: bool) -> str:
        """Of `chord`, if it stood there."""
        spans = self.harmony.chords[row : row + 2]
        following = spans[1].chord if len(spans) > 1 else None
        return numeral(chord, spans[0].key, following) if as_numeral else symbol(chord, spans[0].key)

    def names(self, row: int) -> list[str]:
        span = self.harmony.chords[row]
        if span.chord is None:
            return [NO_CHORD_SYMBOL if span.label in ("", "N") else span.label]
        if row not in self._names:
            forms = (span.chord, span.chord.triad)
            self._names[row] = [self.name(row, each, as_numeral=self.as_numerals) for each in forms]
        return self._names[row]

    def triad(self, row: int) -> str:
        chord = self.harmony.chords[row].chord
        return chord.triad.quality if chord else ""

    def is_doubtful(self, row: int) -> bool:
        """A numeral is no surer than its key."""
        span = self.harmony.chords[row]
        key = stretch_at(self.harmony.keys, (span.start + span.end) / 2)
        return span.is_doubtful or (self.as_numerals and key.is_doubtful)

    def offers(self, row: int) -> list[str]:
        return [self.name(row, each, as_numeral=self.as_numerals) for each, _ in self.harmony.chords[row].candidates]

    def _understood(self, item: Item) -> str:
        """What is no chord that the program knows, such as "Ger65", stays as it is."""
        key = stretch_at(self.harmony.keys, (item.start + item.end) / 2).key
        if key is None and is_numeral(item.label):
            raise ValueError("A numeral needs a key. Name that first, in the lane below")
        return typed_chord(item.label, key) or item.label.strip()


class KeyLane(HarmonyLane):
    noun, advice, role = "key", "Such as F# minor, or f# for short", "keys"

    def __init__(self, layers: Layers, recording: Recording, harmony: Harmony) -> None:
        items = tuple(
            Item(each.start, each.end, plain_key_name(each.key) if each.key else "N", confidence=_confidence(each))
            for each in harmony.keys
        )
        super().__init__(layers, recording, harmony, Layer("Keys", "regions", items, "keys"), harmony.keys)

    def names(self, row: int) -> list[str]:
        key = self.harmony.keys[row].key
        return [key_name(key), short_key_name(key)] if key else ["no key"]

    def triad(self, row: int) -> str:
        key = self.harmony.keys[row].key
        return "" if key is None else "min" if key.is_minor else "maj"

    def offers(self, row: int) -> list[str]:
        """It, the piece's, and those with which it is most easily confused."""
        key = self.harmony.keys[row].key
        near = []
        if key:
            steps = ((3 if key.is_minor else 9, True), (7, False), (5, False), (0, True))
            near = [KEYS[(key.tonic + step) % 12 + 12 * (key.is_minor != other)] for step, other in steps]
        return [key_name(each) for each in dict.fromkeys([key, self.harmony.key, *near]) if each]

    def _understood(self, item: Item) -> str:
        if key := typed_key(item.label):
            return plain_key_name(key)
        if item.label.strip().casefold() in ("n", "no key"):
            return "N"
        raise ValueError(f"“{item.label}” is not a key. Type one such as F# minor, or f# for short")


def _confidence(span: Stretch) -> float | None:
    return None if span.is_corrected else round(span.confidence, 2)
