"""What a column of a table can be, and how that is written as an option or a preference."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mirviewer.annotations.layers import Role
from mirviewer.annotations.reading import quoted

ROLES = {
    "time": "Time or start",
    "end": "End",
    "duration": "Duration",
    "label": "Label",
    "chord": "Chord",
    "key": "Key",
    "bar": "Bar",
    "beat": "Beat in the bar",
    "downbeat": "Downbeat mark",
    "value": "Value",
    "confidence": "Confidence",
    "low": "Low frequency",
    "high": "High frequency",
    "layer": "Name of the layer",
    "skip": "Leave out",
}
HARMONY_ROLES: dict[str, Role] = {"chord": "chords", "key": "keys"}  # each gives a layer of its own
TIMED_ROLES = ("time", "end", "duration")
UNITS = {
    "s": "Seconds",
    "ms": "Milliseconds",
    "cs": "Hundredths",
    "min": "Minutes",
    "m.ss": "Minutes.seconds",
    "samples": "Samples",
    **{f"{rate}fps": f"{rate} frames/s" for rate in (24, 25, 30, 75)},
}
RATE = re.compile(r"([1-9]\d{0,8}(?:\.\d{1,9})?)(?:fps|hz)", re.ASCII)  # a unit too, at any rate
_REPEATABLE = ("time", "value", "label", "skip")
_OTHER_NAMES = {"start": "time", "-": "skip", "": "skip", "ignore": "skip"}


class Column(NamedTuple):
    role: str
    unit: str = "s"  # counts for the timed roles only

    def __str__(self) -> str:
        return f"{self.role}:{self.unit}" if self.role in TIMED_ROLES and self.unit != "s" else self.role


SKIP = Column("skip")


def parse_column(text: str) -> Column:
    """From `label` or `time:ms`. Raises `ValueError`."""
    role, _, unit = (part.strip() for part in text.lower().partition(":"))
    role = _OTHER_NAMES.get(role, role)
    if role not in ROLES:
        raise ValueError(f"{quoted(role)} is not a role; there are: {', '.join(ROLES)}")
    if unit and role not in TIMED_ROLES:
        raise ValueError(f"a column of the role {role} has no unit")
    if unit and unit not in UNITS and not RATE.fullmatch(unit):
        raise ValueError(f"{quoted(unit)} is not a unit; there are: {', '.join(UNITS)}, or a rate such as 48000hz")
    return Column(role, unit or "s")


def conflict_in(columns: Sequence[Column]) -> str:
    """Why they cannot be read together; empty if they can."""
    roles = [column.role for column in columns]
    if "time" not in roles:
        return "no column is chosen for the time"
    if twice := next((role for role in ROLES if roles.count(role) > 1 and role not in _REPEATABLE), None):
        return f"only one column can be the {ROLES[twice].lower()}"
    if roles.count("time") > 1 and ("end" in roles or "duration" in roles or roles.count("value") > 1):
        return "several columns of times give a layer each, so there can be no end or duration, and only one value"
    return ""
