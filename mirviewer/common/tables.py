"""Delimited text as people and spreadsheets really save and read it."""

import codecs
import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mirviewer.common.errors import FileError, cause_of

MAX_MEGABYTES = 16
_SEPARATORS = ",;\t|"
_NOT_TEXT = re.compile(r"'*([=+@-]|\d+[/-]\d+$)")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]
    is_guessed: bool = False  # the file is not clean Unicode, so letters beyond ASCII may be wrong


def read_text(path: Path) -> str:
    """UTF-8, UTF-16 or UTF-32, else Windows-1252."""
    return _read(path)[0]


def _read(path: Path) -> tuple[str, bool]:
    """The text, and whether its letters beyond ASCII are a guess."""
    try:
        with path.open("rb") as file:
            data = file.read((MAX_MEGABYTES << 20) + 1)
    except OSError as error:
        raise FileError(path, cause_of(error)) from error
    if len(data) > MAX_MEGABYTES << 20:
        raise FileError(path, f"it is larger than the limit of {MAX_MEGABYTES} MB for a table")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileError(path, "it is a spreadsheet workbook; save it as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text, is_guessed = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError:
        text, is_guessed = data.decode(encoding or "utf-8", "replace"), True
        # A stray byte does not make the rest another encoding.
        if 2 * text.count("\ufffd") >= len(text) - len(text.encode("ascii", "ignore")):
            text = data.decode("cp1252", "replace")
    return text.lstrip("\ufeff").rstrip("\x1a\0"), is_guessed


def read_table(
    path: Path,
    columns: Sequence[str],
    *,
    one_of: Sequence[str] = (),
    other_names: Mapping[str, Sequence[str]] | None = None,
) -> list[Row]:
    """The rows below the first line that names all `columns`, and at least `one_of` some further ones.

    They may come in any order and letter case, and under their `other_names`. Empty rows are left out.
    """
    text, is_guessed = _read(path)
    for separator in _SEPARATORS:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error:
            continue
        for place, (_, cells) in enumerate(lines):
            written = _column_names(cells)
            header = _renamed(written, other_names or {})
            if set(columns) <= set(header) and (not one_of or set(one_of) & set(header)):
                body = [(line, cells) for line, cells in lines[place + 1 :] if _is_data(cells, written)]
                return [Row(line, _cells(path, line, cells, header, columns), is_guessed) for line, cells in body]
    further = f" and at least one of {', '.join(one_of)}" if one_of else ""
    raise FileError(path, f"no line names the column{'s' * (len(columns) > 1)} {', '.join(columns)}{further}")


def as_text_cell(text: str) -> str:
    """With an apostrophe in front of what a spreadsheet would take for a formula or a date."""
    return f"'{text}" if _NOT_TEXT.match(text) else text


def from_text_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _NOT_TEXT.match(cell[1:]) else cell


def _renamed(names: list[str], other_names: Mapping[str, Sequence[str]]) -> list[str]:
    """Another name counts only where the proper one is missing, and only the first that is there."""
    names = list(names)
    for proper, others in other_names.items():
        if found := next((name for name in (proper, *others) if name in names), None):
            names[names.index(found)] = proper
    return names


def _column_names(cells: list[str]) -> list[str]:
    """`Start (s)` is `start`."""
    names = [re.sub(r"^#\s*|\s*[(\[].*", "", cell).lower() for cell in cells]
    while names and not names[-1]:
        names.pop()
    return names


def _is_data(cells: list[str], header: list[str]) -> bool:
    is_comment = bool(cells) and cells[0].startswith("#") and (cells[0].startswith("# ") or not any(cells[1:]))
    return any(cells) and not is_comment and _column_names(cells) != header


def _cells(path: Path, line: int, cells: list[str], header: list[str], columns: Sequence[str]) -> dict[str, str]:
    if len(cells) <= max(map(header.index, columns)):
        raise FileError(path, f"line {line} has fewer cells than the header")
    if any(cells[len(header) :]):
        raise FileError(path, f"line {line} has more cells than the header; put quotes around cells with a separator")
    return dict(zip(header, cells, strict=False))
