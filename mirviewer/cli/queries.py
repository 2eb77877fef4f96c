"""The list of queries for `match --queries`."""

import os
import sys
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from mirviewer.cli.output import report
from mirviewer.common.errors import FileError, printable
from mirviewer.common.tables import Row, read_table
from mirviewer.common.times import parse_time
from mirviewer.library.importing.scan import absolute


@dataclass(frozen=True)
class ListedQuery:
    id: str
    file: Path
    start: float | None
    end: float | None


def read_queries(path: Path) -> list[ListedQuery]:
    """Files are relative to the list. An empty start or end is that of the recording."""
    queries = []
    columns = ["id", "file", "start", "end"]
    for row in read_table(path, columns, on_doubt=lambda doubt: report(f"{printable(path)}: {doubt}")):
        try:
            queries.append(_query(row, path.parent))
        except ValueError as error:
            raise FileError(path, f"line {row.line}: {error}") from None
    if not queries:
        raise FileError(path, "it lists no queries")
    return queries


def _query(row: Row, folder: Path) -> ListedQuery:
    name = row.cells["file"]
    if not name or "\0" in name:
        raise ValueError("it names no file")
    start, end = (parse_time(row.cells[column]) if row.cells[column] else None for column in ("start", "end"))
    if end is not None and end <= (start or 0):
        raise ValueError("the passage must end after its start")
    if sys.getfilesystemencoding() == "ascii":  # a bare locale; the disk's names are UTF-8 all the same
        name = os.fsdecode(name.encode())
    # A list made on another system may differ from the disk in its slashes and in how it composes accents.
    slashed = name.replace("\\", "/")
    spellings = [name, slashed, unicodedata.normalize("NFC", slashed), unicodedata.normalize("NFD", slashed)]
    file = next((folder / each for each in spellings if _exists(folder / each)), folder / name)
    return ListedQuery(row.cells["id"], absolute(file), start, end)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False
