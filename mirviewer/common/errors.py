"""Errors whose message is written for the user."""

import os
import re
from pathlib import Path


class MirviewerError(Exception):
    """Something the user can put right. The message is one line."""


class FileError(MirviewerError):
    """A file that cannot be used."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(path, cause)
        self.path = path
        self.cause = cause

    def __str__(self) -> str:
        return f"{printable(self.path)}: {self.cause}"


class QueryError(FileError):
    """Times that give no passage to search for: outside the recording, too close or too far apart."""


class StorageError(FileError):
    """One of the program's own stores cannot be used, on a full disk say. Going on to the next file would not help."""


def printable(name: str | Path) -> str:
    """A file name as one line. Bytes that are not UTF-8 are read as Windows-1252, which old archives mostly use."""
    try:
        text = str(name).encode("utf-8").decode("utf-8")
    except UnicodeError:
        text = os.fsencode(name).decode("cp1252", "replace")
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def cause_of(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "no such file or folder"
    return (error.strerror or str(error)).lower()
