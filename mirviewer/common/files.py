"""Naming a file, noticing that it has changed, and writing one so that it is either whole or untouched."""

import os
import re
import stat
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from mirviewer.common import systems
from mirviewer.common.errors import FileError, cause_of, printable

PARTIAL_SUFFIX = ".partial"

_NAME_BYTES = 120
_ABANDONED_SECONDS = 3600
_WAITS_FOR_READERS = (0.01, 0.02, 0.05, 0.1, 0.3, 0.5)  # in seconds
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def file_stamp(path: Path) -> str:
    """Changes whenever the content may have; the change time also catches editors that restore the modified time."""
    status = path.stat()
    return f"{status.st_size}:{status.st_mtime_ns}:{systems.change_time(path, status)}"


@contextmanager
def written_atomically(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """Through symbolic links, and keeping the permissions of a file that is there.

    `durable` also survives a power cut; a cache that checks its entries can spare that wait.
    """
    path = Path(os.path.realpath(path))
    partial = path.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        with partial.open("xb") as file:
            copy_permissions(path, partial)  # before there is anything to see
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        _replace(partial, path)
        if durable:
            sync_folder(path.parent)
    finally:
        with suppress(OSError):
            partial.unlink()


def copy_permissions(former: Path, new: Path) -> None:
    """As far as this user and the file system allow."""
    if systems.SYSTEM == "win32":  # its only mode is read-only, with which `new` could not be cleared away
        return
    with suppress(OSError):
        status = former.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
        new.chmod(stat.S_IMODE(status.st_mode))


def sync_folder(folder: Path) -> None:
    """Makes a new name in it outlast a power cut."""
    with suppress(OSError):  # Windows and some network drives have no way to
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def delete_abandoned(folder: Path) -> None:
    """The partial files of writers that were killed."""
    for path in folder.glob(f".*{PARTIAL_SUFFIX}"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_SECONDS:
                path.unlink()


def _replace(partial: Path, path: Path) -> None:
    """Windows refuses while any program has either file open, as a virus scanner does for a moment."""
    for wait in (*_WAITS_FOR_READERS, None):
        try:
            partial.replace(path)
            return
        except PermissionError as error:
            if systems.SYSTEM != "win32":
                raise
            if wait is None:
                raise PermissionError(error.errno, "it is open in another program, or read-only") from error
            time.sleep(wait)


@contextmanager
def blaming_writes(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FileError(path, f"it cannot be written ({cause_of(error)})") from error


def name_when_damaged(path: Path) -> Path:
    """Under which a file is set aside, not deleted."""
    return unused(path.parent, f"{path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}")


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
