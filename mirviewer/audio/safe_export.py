"""Writing an export so that it is whole or absent, and never in the place of a recording."""

import os
import re
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from mirviewer.audio.reader import AudioReader
from mirviewer.common.errors import FileError
from mirviewer.common.files import PARTIAL_SUFFIX, blaming_writes, copy_permissions, sync_folder, written_atomically

# How our own exports begin. FFmpeg is not asked about these, as it can take compressed data for sound.
_NOT_SOUND = (b"PK\x03\x04", b"\x1f\x8b", b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"\xff\xfe", b"\xfe\xff")
_SOUND = (b"RIFF", b"RF64", b"FORM", b"fLaC", b"OggS", b"ID3")
_HEAD_BYTES = 4096


@contextmanager
def exported_file(path: Path, check: Callable[[Path], None] | None = None) -> Iterator[BinaryIO]:
    """`check` refuses an existing file in place of the usual rule, for an export that is itself sound."""
    with blaming_writes(path):
        (check if check and path.exists() else check_file)(path)
        with written_atomically(path) as file:
            yield file


@contextmanager
def exported_folder(path: Path) -> Iterator[Path]:
    """A folder to fill, which gets its name once it is complete."""
    check_folder(path)
    target = Path(os.path.realpath(path))
    partial = target.parent / f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}"
    try:
        with blaming_writes(path):
            partial.mkdir()
            copy_permissions(target, partial)
            yield partial
            for written in filter(Path.is_file, partial.iterdir()):
                with written.open("r+b") as file:
                    os.fsync(file.fileno())
            sync_folder(partial)
            if target.exists():
                target.rmdir()  # fails unless it is still empty
            partial.rename(target)
            sync_folder(target.parent)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def check_file(path: Path) -> None:
    """Raises `FileError` for what can be foreseen, so that it is known before the work is done."""
    with blaming_writes(path):
        _check_parent(path)
        if path.exists() and not path.is_file():
            raise FileError(path, "it cannot be written (it is not an ordinary file)")
        if path.exists() and is_recording(path):
            raise FileError(path, "it is a recording, and recordings are never overwritten")


def check_folder(path: Path) -> None:
    with blaming_writes(path):
        _check_parent(path)
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise FileError(path, "it is there already and is not an empty folder; give a new name")


def _check_parent(path: Path) -> None:
    folder = Path(os.path.realpath(path)).parent
    folder.stat()
    if not os.access(folder, os.W_OK):
        raise FileError(path, "it cannot be written (the folder is read-only)")


def is_recording(path: Path) -> bool:
    """By its content, as a recording may have any ending."""
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if head.startswith(_NOT_SOUND) or not re.search(rb"[\0-\x08]", head):  # text
        return False
    try:
        AudioReader(path).close()
    except FileError:
        return head.startswith(_SOUND)  # damaged, or overlong
    return True
