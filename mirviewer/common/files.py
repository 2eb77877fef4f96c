"""Naming a file, noticing that it has changed, and writing one so that it is either whole or untouched."""

import os
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from mirviewer.common.errors import FileError, cause_of, printable

PARTIAL_SUFFIX = ".partial"

_NAME_BYTES = 120
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def file_stamp(path: Path) -> str:
    """Changes whenever the content may have; the change time also catches editors that restore the modified time."""
    status = path.stat()
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


@contextmanager
def written_atomically(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """`durable` also survives a power cut; a cache that checks its entries can spare that wait."""
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        with partial.open("xb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def blaming_writes(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(path, f"it cannot be written ({cause_of(error)})") from error


def name_when_damaged(path: Path) -> Path:
    """Under which a file is set aside, not deleted."""
    return path.with_name(f"{path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}")


def folder_size(folder: Path) -> int:
    """In bytes, of all files in and below it; 0 if it is not there."""
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):  # deleted meanwhile
                total += os.stat(f"{parent}/{name}").st_size  # noqa: PTH116 - several times as fast
    return total


def file_name(text: str) -> str:
    """Users' text as a name that every system takes, with room for an ending."""
    name = re.sub(r'[<>"/\\|?*]', "_", printable(text).replace(":", "."))
    name = name.encode()[:_NAME_BYTES].decode(errors="ignore").strip(" .") or "untitled"
    return f"_{name}" if _WINDOWS_DEVICES.match(name) else name


def unused(folder: Path, stem: str, suffix: str = "") -> Path:
    """With a number after the name if that is taken."""
    paths = (folder / f"{stem}{f' ({number})' * (number > 1)}{suffix}" for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))
