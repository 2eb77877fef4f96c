"""A value in a JSON file that knows its place, so that what is wrong with it can be named and left out."""

import math
import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

Value = TypeVar("Value")


class WrongField(Exception):
    pass


@dataclass(slots=True)
class Field:
    """`maybe`, `each` and `by_name` go on without what they cannot read, and note it in `losses`."""

    value: Any
    place: str
    base: Path  # of relative paths
    losses: list[str]

    def __getitem__(self, name: str) -> "Field":
        return Field(self.of(dict).get(name), f"{self.place}.{name}", self.base, self.losses)

    def wrong(self, expected: str) -> WrongField:
        return WrongField(f"{self.place.lstrip('.')} {'is missing' if self.value is None else f'must be {expected}'}")

    def of(self, kind: type[Value]) -> Value:
        if not isinstance(self.value, kind):
            raise self.wrong({dict: "an object", list: "a list", str: "text", bool: "true or false"}[kind])
        return self.value

    def maybe(self, read: Callable[["Field"], Value]) -> Value | None:
        return None if self.value is None else self._attempt(read)

    def each(self, read: Callable[["Field"], Value | None]) -> tuple[Value, ...]:
        members = self.maybe(Field._members) or []
        return tuple(value for member in members if (value := member._attempt(read)) is not None)

    def by_name(self, read: Callable[["Field"], Value]) -> dict[str, Value]:
        names = self.maybe(lambda field: field.of(dict)) or {}
        return {name: value for name in names if (value := self[name]._attempt(read)) is not None}

    def flag(self) -> bool:
        return self.of(bool)

    def hash(self) -> str:
        if not (self.text().isascii() and self.text().isalnum()):
            raise self.wrong("a hash")
        return self.text()

    def pair(self, read: Callable[["Field"], Value]) -> tuple[Value, Value]:
        if len(members := self._members()) != 2:
            raise self.wrong("two numbers")
        return read(members[0]), read(members[1])

    def number(self, least: float = -math.inf, most: float = math.inf) -> float:
        """A finite one."""
        with suppress(OverflowError):
            if type(self.value) in (int, float) and least <= self.value <= most and math.isfinite(self.value):
                return float(self.value)
        raise self.wrong("a number" + f" from {least:g}" * (least > -math.inf) + f" to {most:g}" * (most < math.inf))

    def measurement(self) -> float:
        """It may be one of those for which JSON has no number."""
        return float(self.value) if type(self.value) is float or self.value in ("inf", "-inf", "nan") else self.number()

    def text(self) -> str:
        return self.of(str)

    def one_of(self, names: Sequence[Any]) -> Any:
        if self.value not in names:
            raise self.wrong(f"one of {', '.join(filter(None, names))}")
        return self.value

    def path(self) -> Path:
        with suppress(UnicodeError):
            if b"\0" not in os.fsencode(self.of(str)):
                return Path(os.path.normpath(os.path.join(self.base, self.value)))  # noqa: PTH118 - twice as fast
        raise self.wrong("a path")

    def _members(self) -> list["Field"]:
        members = enumerate(self.of(list))
        return [Field(each, f"{self.place}[{number}]", self.base, self.losses) for number, each in members]

    def _attempt(self, read: Callable[["Field"], Value]) -> Value | None:
        try:
            return read(self)
        except WrongField as error:
            self.losses.append(str(error))
            return None
