"""Reading a workspace. Whatever is wrong with the file is said with its place; unknown fields are ignored."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, get_args

from mirviewer.annotations.layers import Item, Layer, Role, Shape
from mirviewer.common.errors import FileError, cause_of
from mirviewer.library.search.hits import Passage
from mirviewer.library.user_data.marks import Mark, Place
from mirviewer.rhythm.methods import Corrections
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM
from mirviewer.workspace.model import FORMAT_NAME, FORMAT_VERSION, SavedRecording, View, Workspace

LARGEST_BYTES = 200 * 10**6
_LARGEST_NUMBER = 1e15

Value = TypeVar("Value")


class NewerVersionError(FileError):
    pass


def read_workspace(path: Path, base: Path | None = None) -> Workspace:
    """Paths count from `base`, or from the file's folder. Raises `FileError`."""
    try:
        if path.stat().st_size > LARGEST_BYTES:
            raise FileError(path, f"it is too large for a workspace; the limit is {LARGEST_BYTES // 10**6} MB")
        content = json.loads(_text(path.read_bytes()))
    except OSError as error:
        raise FileError(path, cause_of(error)) from error
    except json.JSONDecodeError as error:
        raise FileError(path, f"it is damaged or not a workspace (line {error.lineno}: {error.msg.lower()})") from error
    except (ValueError, RecursionError) as error:
        raise FileError(path, "it is not a workspace") from error
    if not isinstance(content, dict) or content.get("format") != FORMAT_NAME:
        raise FileError(path, "it is not a workspace")
    root = _Field(content, "", base or Path(os.path.realpath(path)).parent)
    try:
        if (version := root["version"].number(1)) > FORMAT_VERSION:
            cause = f"it was saved by a newer mirviewer (format {version:g}, this one reads {FORMAT_VERSION})"
            raise NewerVersionError(path, f"{cause}; update the program to open it")
        return Workspace(
            root["recordings"].each(_recording),
            root["queries"].each(_passage),
            root["marks"].each(lambda mark: Mark(_place(mark["query"]), _place(mark["hit"]), mark["right"].of(bool))),
            root["search_folders"].each(_Field.path),
            root["view"].maybe(_view),
            root["settings"].maybe(lambda settings: settings.of(dict)) or {},
            dict(filter(None, root["queries"].each(_ticks))),
        )
    except _WrongField as error:
        raise FileError(path, f"it is damaged ({error})") from None


def _text(data: bytes) -> str:
    """It may have been through an editor that saves in another encoding."""
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return data.decode("cp1252")


class _WrongField(Exception):
    pass


@dataclass(slots=True)
class _Field:
    value: Any
    place: str
    base: Path

    def __getitem__(self, name: str) -> "_Field":
        return _Field(self.of(dict).get(name), f"{self.place}.{name}", self.base)

    def wrong(self, expected: str) -> _WrongField:
        return _WrongField(f"{self.place.lstrip('.')} {'is missing' if self.value is None else f'must be {expected}'}")

    def of(self, kind: type[Value]) -> Value:
        if not isinstance(self.value, kind):
            raise self.wrong({dict: "an object", list: "a list", str: "text", bool: "true or false"}[kind])
        return self.value

    def maybe(self, read: Callable[["_Field"], Value]) -> Value | None:
        return None if self.value is None else read(self)

    def each(self, read: Callable[["_Field"], Value]) -> tuple[Value, ...]:
        members = [] if self.value is None else self.of(list)
        return tuple(read(_Field(each, f"{self.place}[{number}]", self.base)) for number, each in enumerate(members))

    def number(self, least: float = -_LARGEST_NUMBER, most: float = _LARGEST_NUMBER) -> float:
        if type(self.value) not in (int, float) or not least <= self.value <= most:
            limits = f" from {least:g}" * (least > -_LARGEST_NUMBER) + f" to {most:g}" * (most < _LARGEST_NUMBER)
            raise self.wrong(f"a number{limits}")
        return float(self.value)

    def text(self) -> str:
        return "" if self.value is None else self.of(str)

    def one_of(self, names: Sequence[Any]) -> Any:
        if self.text() not in names:
            raise self.wrong(f"one of {', '.join(filter(None, names))}")
        return self.text()

    def pair(self, read: Callable[["_Field"], Value]) -> tuple[Value, Value]:
        if len(members := self.each(read)) != 2:
            raise self.wrong("two numbers")
        return members[0], members[1]

    def path(self) -> Path:
        try:
            if b"\0" not in os.fsencode(self.of(str)):
                return Path(os.path.normpath(os.path.join(self.base, self.value)))  # noqa: PTH118 - twice as fast
        except UnicodeError:
            pass
        raise self.wrong("a path")


def _recording(field: _Field) -> SavedRecording:
    return SavedRecording(
        field["path"].path(),
        field["sha256"].maybe(_fingerprint) or "",
        int(field["bytes"].maybe(_Field.number) or 0),
        field["duration"].maybe(lambda duration: duration.number(0)) or 0.0,
        field["listed"].maybe(lambda listed: listed.of(bool)) is not False,
        field["tuning_hz"].maybe(lambda tuning: tuning.number(220, 880)),
        field["corrections"].maybe(_corrections) or Corrections(),
        field["onset_marks"].each(_Field.number),
        field["layers"].each(_layer),
        frozenset(field["hidden_layers"].each(_Field.text)),
    )


def _fingerprint(field: _Field) -> str:
    if not (field.of(str).isascii() and field.text().isalnum()):
        raise field.wrong("a hash")
    return field.text()


def _corrections(field: _Field) -> Corrections:
    return Corrections(
        field["bpm"].maybe(lambda bpm: bpm.number(SLOWEST_BPM, FASTEST_BPM)),
        field["beats_per_bar"].maybe(lambda beats: int(beats.number(1, 32))),
        field["at"].maybe(_Field.number),
    )


def _layer(field: _Field) -> Layer:
    items = tuple(sorted(field["items"].each(_item), key=lambda item: item.start))
    return Layer(
        field["name"].text(), field["shape"].one_of(get_args(Shape)), items, field["role"].one_of(get_args(Role))
    )


def _item(field: _Field) -> Item:
    start = field["start"].number()
    end = field["end"].maybe(lambda end: end.number(start))
    return Item(
        start,
        start if end is None else end,
        field["label"].text(),
        field["value"].maybe(_Field.number),
        field["confidence"].maybe(_Field.number),
        field["frequencies"].maybe(lambda edges: edges.pair(lambda edge: edge.maybe(_Field.number))),
    )


def _span(field: _Field) -> tuple[float, float]:
    start = field["start"].number(0)
    return start, field["end"].number(start)


def _passage(field: _Field) -> Passage:
    return Passage(field["path"].path(), *_span(field))


def _ticks(query: _Field) -> tuple[Passage, dict[Passage, int]] | None:
    hits = query["ticked"].each(lambda hit: (_passage(hit), int(hit["colour"].number(0))))
    return query["ticked"].maybe(lambda _: (_passage(query), dict(hits)))


def _place(field: _Field) -> Place:
    return Place(_fingerprint(field["sha256"]), *_span(field))


def _view(field: _Field) -> View:
    return View(
        field["path"].path(),
        field["span"].pair(_Field.number),
        field["selection"].maybe(lambda selection: selection.pair(_Field.number)),
        field["playhead"].maybe(_Field.number) or 0.0,
        field["query"].maybe(_passage),
    )
