"""What the readers of all formats share: limits, the offset, and the checks on an item."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from mirviewer.annotations.layers import Item, Layer, Role, Shape
from mirviewer.annotations.meaning import harmony_role, role_of, with_english_b
from mirviewer.audio.info import MAX_HOURS
from mirviewer.common.errors import FileError, printable
from mirviewer.common.times import format_time
from mirviewer.common.words import counted

MAX_ITEMS = 200_000
MAX_LAYERS = 200

# Decoders disagree by some tens of milliseconds, and correcting for that must not cost the first beat.
_EARLIEST_SECONDS = -0.1
_END_TOLERANCE_SECONDS = 0.1
# Where a last region ends with the file, another decoder's length can put that end before its start.
MOST_REVERSED_SECONDS = 0.25
_REVERSED = "the region ends just before its start; any such region became a point"
_QUOTED_CHARACTERS = 40


@dataclass
class Reading:
    """One file being read. A `place` is where the user finds something in it, such as "line 7"."""

    path: Path
    offset: float = 0.0
    sample_rate: int | None = None
    duration: float | None = None  # of the recording, like the sample rate
    recording: Path | None = None
    remarks: list[str] = field(default_factory=list)  # what was assumed or left out
    count: int = 0
    left_out: int = 0  # moved before the recording's start by the offset

    def error(self, place: str, cause: str) -> FileError:
        return FileError(self.path, f"{place}: {cause}")

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def refuse_many_items(self, count: int) -> None:
        if count > MAX_ITEMS:
            raise FileError(self.path, f"it holds more than the limit of {MAX_ITEMS:,} points and regions")

    def refuse_many_layers(self, count: int) -> None:
        if count > MAX_LAYERS:
            raise FileError(self.path, f"it holds more than the limit of {MAX_LAYERS} layers")

    def checked(self, place: str, item: Item) -> Item:
        self.count += 1
        self.refuse_many_items(self.count)
        if 0 < item.start - item.end <= MOST_REVERSED_SECONDS:
            if not any(_REVERSED in each for each in self.remarks):
                self.remark(f"{place}: {_REVERSED}")
            item = replace(item, end=item.start)
        if item.end < item.start:
            raise self.error(place, f"the region ends at {item.end:g} s, before its start at {item.start:g} s")
        if max(item.start, item.start + self.offset) < _EARLIEST_SECONDS:
            raise self.error(place, f"the time {item.start:g} s is negative; correct it, or import with an offset")
        if not item.end + min(self.offset, 0) <= 3600 * MAX_HOURS:
            raise self.error(place, f"{item.end:g} s is past the limit of {MAX_HOURS} hours; are the times in seconds?")
        return item

    def number(self, place: str, written: object, what: str) -> float:
        if (number := as_number(written)) is None:
            raise self.error(place, f"the {what} is missing" if written in (None, "") else _no_number(written, what))
        return number

    def layer(self, name: str, items: Iterable[Item], shape: Shape | None = None, role: Role | None = None) -> Layer:
        """Sorted and moved by the offset. What is not given is told from the items and the name."""
        found = sorted(items, key=lambda item: item.start)
        if any(item.end > item.start for item in found):
            shape = "regions"
        kept = tuple(self._moved(item) for item in found if self._stays(item))
        self.left_out += len(found) - len(kept)
        name, shape = " ".join(name.split()) or printable(self.path.stem), shape or "points"
        if not role:
            told = role_of(name, shape, found) if role is None else ""
            role = harmony_role(name, [item.label for item in found]) or told
        if role in ("chords", "keys") and (english := with_english_b(kept)) is not kept:
            self.remark("it has the German H, so its B was read as B flat")
            kept = tuple(english)
        return Layer(name, shape, kept, role)

    def describe_late(self, layers: Iterable[Layer]) -> str:
        """Empty unless items begin after the recording's end."""
        end = (self.duration or math.inf) + _END_TOLERANCE_SECONDS
        if not (late := sum(item.start > end for layer in layers for item in layer.items)):
            return ""
        return (
            f"{counted(late, 'item')} after the recording's end at {format_time(self.duration or 0, 1)}; "
            "are the times not in seconds, or meant for another recording?"
        )

    def _stays(self, item: Item) -> bool:
        return item.start + self.offset >= _EARLIEST_SECONDS or item.end + self.offset > 0

    def _moved(self, item: Item) -> Item:
        start, end = (max(0.0, round(time + self.offset, 9)) for time in (item.start, item.end))
        return Item(start, end, item.label, item.value, item.confidence, item.frequencies, item.level)


def as_number(written: object) -> float | None:
    """A finite number, also from text with a decimal comma."""
    if isinstance(written, str) and "_" not in written:
        written = written.replace(",", ".").replace("−", "-")
    elif isinstance(written, bool) or not isinstance(written, int | float):
        return None
    try:
        number = float(written)
    except (ValueError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def quoted(written: object) -> str:
    """A piece of a file, short enough for a message of one line."""
    text = "".join(each if each.isprintable() else " " for each in str(written)[: _QUOTED_CHARACTERS + 1])
    return f"'{text[:_QUOTED_CHARACTERS]}…'" if len(text) > _QUOTED_CHARACTERS else f"'{text}'"


def without_stand_in_values(items: list[Item]) -> list[Item]:
    """Sonic Visualiser's regions must have a value, so those that have none are all written with 0."""
    if any(item.value for item in items):
        return items
    return [
        Item(item.start, item.end, item.label, None, item.confidence, item.frequencies, item.level) for item in items
    ]


def _no_number(written: object, what: str) -> str:
    return f"the {what} {quoted(written)} is not a number"
