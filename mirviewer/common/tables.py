"""Delimited text as people and spreadsheets really save and read it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mirviewer.common.errors import FileError
from mirviewer.common.text import read_text

_SEPARATORS = ",;\t|"
_NOT_TEXT = re.compile(r"'*([=+@-]|\d+[/-]\d+$)")


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]


def read_table(
    path: Path,
    columns: Sequence[str],
    *,
    one_of: Sequence[str] = (),
    other_names: Mapping[str, Sequence[str]] | None = None,
    on_doubt: Callable[[str], None] = lambda doubt: None,
) -> list[Row]:
    """The rows below the first line that names all `columns`, and at least `one_of` some further ones.

    They may come in any order and letter case, and under their `other_names`. Empty rows are left out.
    """
    decoded = read_text(path)
    if decoded.doubt:
        on_doubt(decoded.doubt)
    for separator in _SEPARATORS:
        reader = csv.reader(io.StringIO(decoded.text, newline=None), delimiter=separator, skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error:
            continue
        for place, (_, cells) in enumerate(lines):
            written = _column_names(cells)
            header = _renamed(written, other_names or {})
            if set(columns) <= set(header) and (not one_of or set(one_of) & set(header)):
                body = [(line, cells) for line, cells in lines[place + 1 :] if _is_data(cells, written)]
                return [Row(line, _cells(path, line, cells, header, columns)) for line, cells in body]
    further = f" and at least one of {', '.join(one_of)}" if one_of else ""
    raise FileError(path, f"no line names the column{'s' * (len(columns) > 1)} {', '.join(columns)}{further}")


def as_csv(header: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    """Truth values become yes and no. Users' text must have been through `as_text_cell`."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(map(_in_words, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, spreadsheets misread accents


def as_text_cell(text: str) -> str:
    """With an apostrophe in front of what a spreadsheet would take for a formula or a date."""
    return f"'{text}" if _NOT_TEXT.match(text) else text


def from_text_cell(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _NOT_TEXT.match(cell[1:]) else cell


def _in_words(cell: object) -> object:
    return ("yes" if cell else "no") if isinstance(cell, bool) else cell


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
