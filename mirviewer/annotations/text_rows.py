"""Annotations as lines of text, cut into cells: finds the separator, the header, and what is not data."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

from mirviewer.annotations.reading import MAX_ITEMS, Reading, quoted
from mirviewer.common.times import parse_time

SPACES = " "
_SEPARATORS = ("\t", ";", "|", SPACES, ",")  # the comma last, as it may be a decimal one
_LINES_LOOKED_AT = 60
_MOST_TITLE_LINES = 10
_LONGEST_LINE = 100_000
_MOST_LINES = 3 * MAX_ITEMS  # Audacity takes two for a label with frequencies
_NAMES = {
    "start": "start|time|onset|begin|beginning|from|start ?time|timestamp|position|seconds|frame|sample|zeit|anfang",
    "end": "end|stop|offset|to|until|end ?time|end ?frame|ende",
    "duration": "duration|length|dauer",
    "label": "label|text|name|title|annotation|description|comment|section|chord|beat|marker",
    "value": "value|bpm|tempo|wert",
    "confidence": "confidence",
    "layer": "layer",
}
_UNITS = {"ms": "ms|msec|milliseconds", "samples": "samples?|frames?", "s": "s|secs?|seconds"}
_UNITS_OF_A_SECOND_ROW = ("s", "sec", "seconds", "-", "m:ss", "h:mm:ss")
_UNIT = re.compile(rf"\s*[(\[].*| (in )?({'|'.join(_UNITS.values())})$")
_COMMENT = re.compile(r'[ \t"]*#(?![A-Z/0]{3,6}[!?]|N/A\b|NV\b|#{3,}"?[,;\t]"?\d)')  # but not a spreadsheet's error
_THOUSANDS = re.compile(r"(\d\d?)(?:[,'’ \xa0\u202f](\d{3}\.\d+)|[. \xa0\u202f](\d{3},\d+))")
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{4}")
_BROKEN_TIME = re.compile(r"[-+−]?\d[\d.,:]*[.,:]\S*|nan|[-+]?inf|#.*", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Header:
    columns: dict[str, int]  # by the keys of `_NAMES`
    units: dict[str, str]  # of the columns that name one
    width: int


@dataclass(frozen=True)
class Rows:
    rows: list[Row]
    separator: str
    header: Header | None


def as_time(cell: str) -> float | None:
    """Seconds, which may be negative."""
    is_negative = cell.startswith(("-", "−"))
    try:
        seconds = parse_time(cell[1:] if is_negative or cell.startswith("+") else cell)
    except ValueError:
        if grouped := _THOUSANDS.fullmatch(cell):
            return parse_time(grouped[1] + (grouped[2] or grouped[3]))
        return float(cell) if re.fullmatch(r"\d{1,15}(\.\d*)?", cell) else None  # a count of samples, perhaps
    return -seconds if is_negative else seconds


def split_rows(reading: Reading, text: str, *, is_csv: bool, fields: int = 3) -> Rows:
    """Where white space separates, the last of `fields` takes the rest of the line."""
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        reading.refuse_many_items(_MOST_LINES)
    lines = io.StringIO(text, newline=None).readlines()
    reading.refuse_many_items(sum(line[0].isdigit() for line in lines))
    if lines and max(map(len, lines)) > _LONGEST_LINE:
        line = next(number for number, each in enumerate(lines, 1) if len(each) > _LONGEST_LINE)
        raise reading.error(f"line {line}", f"it is longer than the limit of {_LONGEST_LINE:,} characters")
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip().strip(",;|\t"))
    head = list(islice(filled, _LINES_LOOKED_AT))
    header_line, separator, header = _find_header(head)
    sample = [line for number, line in head if number > header_line and not _is_comment(line)]
    if not separator or not any(separator in line for line in sample):
        separator = _find_separator(sample, is_csv=is_csv and header is None, is_one_column=header is not None)

    is_quoted = is_csv or separator in ",;|" or any(line.startswith('"') for line in sample[-1:])
    cut = _cut(reading, lines, header_line, separator, header.width if header else fields, is_quoted)
    rows = [row for row in cut if row.cells]
    if header is None:
        rows = _without_margin(_without_title(reading, rows, separator))
        if separator == "," and is_csv:
            rows = _with_decimal_commas_joined(reading, rows)
    else:  # files that were joined repeat it
        column = header.columns["start"]
        rows = [row for row in rows if not row.cell(column)[:1].isalpha() or _header(row.cells) != header]
        if rows and rows[0].cell(column).strip("([])").lower() in _UNITS_OF_A_SECOND_ROW:
            del rows[0]
    reading.refuse_many_items(sum(row.cells[0] != "\\" for row in rows))
    columns = [header.columns.get(kind) for kind in ("start", "end", "duration")] if header else [0]
    _refuse_doubtful_thousands(reading, [(row, row.cell(column)) for row in rows for column in columns])
    return Rows(rows, separator, header)


def _refuse_doubtful_thousands(reading: Reading, times: list[tuple[Row, str]]) -> None:
    """Among times with a decimal point, `1,209` may well be twenty minutes; and the other way round."""
    for mark, other in (",.", ".,"):
        marked = [(row, cell) for row, cell in times if mark in cell and other not in cell]
        is_grouped = all(re.fullmatch(r"[1-9]\d?[.,]\d{3}", cell) for _, cell in marked)
        if marked and is_grouped and any(other in cell for _, cell in times):
            row, cell = marked[0]
            raise reading.error(row.place, f"{quoted(cell)} may have decimals or thousands; write it like the others")


def _is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def _cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [cell.strip('"') for cell in re.sub(r"\s+(?=[(\[])", "", line).split()]
    return _trimmed(next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), []))


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _header(cells: list[str]) -> Header | None:
    columns: dict[str, int] = {}
    units: dict[str, str] = {}
    for column, cell in enumerate(cells):
        written = " ".join(cell.lower().replace("_", " ").split())
        name = _UNIT.sub("", written)
        kind = next((kind for kind, names in _NAMES.items() if re.fullmatch(f"({names})s?", name)), None)
        if kind and (kind not in columns or name == kind):
            columns[kind] = column
            units[kind] = next((unit for unit, names in _UNITS.items() if re.search(rf"\b({names})\b", written)), "")
    return Header(columns, units, len(cells)) if "start" in columns else None


def _find_header(head: list[tuple[int, str]]) -> tuple[int, str, Header | None]:
    """The line above the data that names most columns, with its separator unless it has one column only."""
    best: tuple[int, str, Header | None] = (0, "", None)
    for number, line in head:
        if not _is_comment(line) and any(_starts_with_time(_cells(line, each)) for each in _SEPARATORS):
            break
        for separator in _SEPARATORS:
            header = _header(_cells(line.lstrip("# "), separator))
            if header is None or (separator == SPACES and len(header.columns) < header.width):
                continue
            if header.width == 1 and _is_comment(line):
                continue
            if best[2] is None or len(header.columns) > len(best[2].columns):
                best = (number, separator if header.width > 1 else "", header)
    return best


def _starts_with_time(cells: list[str]) -> bool:
    first = next(filter(None, cells), "")
    return not first.endswith(",") and as_time(first) is not None


def _find_separator(lines: list[str], *, is_csv: bool, is_one_column: bool) -> str:
    """The one that leaves a time in front on most lines, and among equals the first that really divides a line."""

    def merit(separator: str) -> tuple[int, bool]:
        timed = [line for line in lines if _starts_with_time(_cells(line, separator))]
        if separator == "," and not is_csv and (is_one_column or all(as_time(line) is not None for line in timed)):
            return 0, False
        return len(timed), any(separator in line.strip(" \n") for line in timed)

    return max(_SEPARATORS, key=merit)


def _cut(
    reading: Reading, lines: list[str], skipped: int, separator: str, fields: int, is_quoted: bool
) -> Iterator[Row]:
    if separator == SPACES or not is_quoted:
        for number, line in enumerate(lines[skipped:], skipped + 1):
            if not _is_comment(line):
                cells = _trimmed(line.split(None, fields - 1) if separator == SPACES else line.split(separator))
                yield Row(number, [unquoted(cell) for cell in cells] if is_quoted else cells)
        return

    start = 0  # the line on which the row being read began, or 0 between rows

    def uncommented() -> Iterator[str]:
        nonlocal start
        for number, line in enumerate(lines[skipped:], skipped + 1):
            if start or not _is_comment(line) or _has_time_after_label(line, separator, skipped):
                start = start or number
                yield line
        if start:
            raise reading.error(f"line {start}", "a quotation mark is opened and never closed")

    try:
        for cells in csv.reader(uncommented(), delimiter=separator, skipinitialspace=True):
            row, start = Row(start, _trimmed(cells)), 0
            if any(_swallows_a_row(cell, separator) for cell in cells if "\n" in cell):
                raise reading.error(row.place, "a quotation mark is opened and not closed on that line")
            yield row
    except csv.Error as error:
        raise reading.error(f"line {start}", "a quotation mark is opened and never closed") from error


def _has_time_after_label(line: str, separator: str, header_line: int) -> bool:
    """Under a header, the first column may hold labels such as `#1`."""
    cells = _cells(line, separator)
    is_label = not re.match(r"#(\s|\d+[.,:]\d|$)", cells[0])
    return bool(header_line) and is_label and len(cells) > 1 and as_time(cells[1]) is not None


def _swallows_a_row(cell: str, separator: str) -> bool:
    return any(separator in line and as_time(line.split(separator)[0]) is not None for line in cell.split("\n")[1:])


def unquoted(cell: str) -> str:
    is_wrapped = len(cell) > 1 and cell[0] == cell[-1] == '"' and '"' not in cell[1:-1].replace('""', "")
    return cell[1:-1].replace('""', '"') if is_wrapped else cell


def _without_title(reading: Reading, rows: list[Row], separator: str) -> list[Row]:
    """Lines of words above the data are a title. One that holds a time is data with a mistake in it."""
    for count, row in enumerate(rows[: _MOST_TITLE_LINES + 1]):
        first = next(filter(None, row.cells))
        second = row.cell(row.cells.index(first) + 1)
        if _is_numbered_title(first, second, rows[-1]) or _DATE.fullmatch(first):
            continue
        is_opus = second.isdigit() and (separator == SPACES or len(row.cells) == 2)
        if as_time(first) is not None or _BROKEN_TIME.fullmatch(first) or (as_time(second) is not None and not is_opus):
            return rows[count:]
    if rows:
        raise reading.error(rows[0].place, f"{quoted(rows[0].cells[0])} is not a time, and no line of times follows")
    return rows


def _is_numbered_title(first: str, second: str, last_row: Row) -> bool:
    """`2. Satz`, or `1812 Overture` above times that end before that."""
    if not second[:1].isalpha():
        return False
    is_year = re.fullmatch(r"\d{4}", first) and int(first) > (as_time(last_row.cells[0]) or 0)
    return bool(is_year or re.fullmatch(r"\d\d?\.", first))


def _without_margin(rows: list[Row]) -> list[Row]:
    """A table need not begin in a spreadsheet's first column."""
    margin = min((next(column for column, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Row(row.line, row.cells[margin:]) for row in rows] if margin else rows


def _with_decimal_commas_joined(reading: Reading, rows: list[Row]) -> list[Row]:
    """A spreadsheet saves one column of times as `0,5`, which is also how a time and a label look."""
    if not any(row.cell(1) for row in rows) or not all(re.fullmatch(r"[\d:]+(,\d+)?", ",".join(r.cells)) for r in rows):
        return rows
    repeats = any(one.cells[0] == other.cells[0] for one, other in pairwise(rows))
    if repeats or any(re.match(r"0\d", row.cell(1)) for row in rows):
        return [Row(row.line, [",".join(row.cells)]) for row in rows]
    row = next(row for row in rows if row.cell(1))
    raise reading.error(
        row.place,
        f"{quoted(','.join(row.cells))} may be one time or a time and a label; put TIME or TIME,LABEL in a line above",
    )
