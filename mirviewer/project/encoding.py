"""A record's value as JSON."""

import json
import math
import os
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any

from mirviewer.project.records import KINDS, Unread


def as_json(kind: str, value: Any, base: Path | None = None) -> Any:
    """Paths are relative to `base` if there is one."""
    if type(value) is Unread:
        return json.loads(value.text)
    write = KINDS[kind].write
    return write(value) if write else plain(value, base)


def plain(value: Any, base: Path | None = None) -> Any:
    """Fields that are at their defaults are left out."""
    if is_dataclass(value):
        own = ((each.name, getattr(value, each.name), each.default) for each in fields(value))
        return {name: plain(each, base) for name, each, default in own if default is MISSING or each != default}
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return {name: plain(each, base) for name, each in value._asdict().items() if each is not None}
    if isinstance(value, tuple):
        members = [plain(each, base) for each in value]
        return members if any(isinstance(each, dict) for each in members) else tuple(members)  # which takes one line
    if isinstance(value, Path):
        return relative(value, base) if base else str(value)
    return value


def relative(path: Path, base: Path) -> str:
    try:
        return os.path.relpath(path, base).replace(os.sep, "/")
    except ValueError:  # on another drive
        return path.as_posix()


def measurement(value: float | None) -> float | str | None:
    """JSON has no number for inf and nan."""
    return value if value is None or math.isfinite(value) else str(float(value))


def dumped(value: Any, *, ensure_ascii: bool = True) -> str:
    return json.dumps(value, ensure_ascii=ensure_ascii, default=lambda scalar: scalar.item())  # of numpy
