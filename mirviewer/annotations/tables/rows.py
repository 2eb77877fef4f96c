"""Annotations as lines of text, cut into cells: finds the separator, the header, and what is not data."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from mirviewer.annotations.layers import Role
from mirviewer.annotations.reading import MAX_ITEMS, Reading, quoted
from mirviewer.annotations.tables.cells import FILE_NAME, NANOSECONDS, as_time, is_forward, is_timed
from mirviewer.annotations.tables.humdrum import data_records
from mirviewer.annotations.tables.names import meaning_of, plain, unit_named
from mirviewer.common.errors import FileError

SPACES = " "
_SEPARATORS = ("\t", ";", "|", SPACES, ",")  # the comma last, as it may be a decimal one
_LINES_LOOKED_AT = 60
_MOST_TITLE_LINES = 10
_LONGEST_LINE = 100_000
_MOST_LINES = 3 * MAX_ITEMS  # Audacity takes two for a label with frequencies
_MOST_COLUMNS = 400
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|\S+')
_COMMENT = re.compile(r'[ \t"]*#(?![A-Z/0]{3,6}[!?]|N/A\b|NV\b|#{3,}"?[,;\t]"?\d)')  # but not a spreadsheet's error
_AUDACITY = re.compile(r"\\\t|(-?\d+[.,]\d{6}\t){2}(?!-?\d+[.,]\d{6})")
_SPOILT_CELL = re.compile(r"nan|n/a|inf|#n/a|#[A-Z/0]+[!?]|\D+ \d+[.,]\d\d+", re.IGNORECASE)
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{4}")
_BROKEN_TIME = re.compile(r"[-+−]?\d[\d.,:]*[.,:]\S*|nan|[-+]?inf|#.*", re.IGNORECASE)


class TableLine(NamedTuple):
    line: int
    cells: list[str]

    @property
    def place(self) -> str:
        return f"line {self.line}"

    @property
    def is_frequency_range(self) -> bool:
        """Of the label above it, as Audacity writes it."""
        return self.cells[0] == "\\"

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    rows: list[TableLine]
    names: tuple[str, ...]  # empty without a header
    width: int
    separator: str
    is_csv: bool  # by the file's ending, like the role
    role: Role
    is_audacity: bool  # every line is as that program writes it
    has_label_field: bool  # after a start and an end, even if it is always empty

    def name(self, column: int) -> str:
        return self.names[column] if column < len(self.names) else ""


def split_tables(reading: Reading, text: str, *, is_csv: bool, role: Role = "") -> list[Table]:
    """More than one where files with different headers were joined."""
    lines = data_records(_lines(reading, text))
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip().strip(",;|\t"))
    head = list(islice(filled, _LINES_LOOKED_AT))
    header_line, separator, names = _find_header(head)
    sample = [line for number, line in head if number > header_line and not _is_comment(line)]
    is_lab = reading.path.suffix.lower() == ".lab" and not names and all(map(_is_interval, sample))
    if is_lab:  # any white space separates, twice only
        separator, lines = SPACES, [line.replace("\t", " ") for line in lines]
    elif not separator or not any(separator in line for line in sample):
        separator = _find_separator(sample, is_csv=is_csv and not names, is_one_column=bool(names))
    if names and _has_row_names(sample, separator, names):
        names = ["", *names]

    is_quoted = is_csv or separator in ",;|" or any(line.startswith('"') for line in sample[:1] + sample[-1:])
    is_quoted = is_quoted or (bool(names) and any(f'{separator}"' in line for line in sample))
    fields = 3 if is_lab else len(names) or _count_fields(sample)
    rows = [
        row
        for row in _cut(reading, lines, header_line, separator, fields, is_quoted)
        if "".join(row.cells).strip("-= ")
    ]
    if names:
        parts = _under_headers(names, rows)
    else:
        names, rows = _below_title(reading, rows, separator)
        if not names:
            rows = _without_margin(rows)
        if separator == "," and is_csv and len(names) < 2:
            rows = _with_decimal_commas_joined(reading, rows)
        parts = _under_headers(names, rows) if names else [(names, rows)]
    reading.refuse_many_items(sum(not row.is_frequency_range for row in rows))
    tables, is_audacity = [], not names and all(map(_AUDACITY.match, sample))
    has_label_field = is_lab or any(line.count("\t") > 1 for line in sample)
    for names, rows in parts:
        widest = max((len(row.cells) for row in rows if not row.is_frequency_range), default=1)
        width = len(names) or widest
        if width > _MOST_COLUMNS:
            raise FileError(reading.path, f"it has more than the limit of {_MOST_COLUMNS:,} columns")
        tables.append(Table(rows, tuple(names), width, separator, is_csv, role, is_audacity, has_label_field))
    return tables


def _lines(reading: Reading, text: str) -> list[str]:
    if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
        reading.refuse_many_items(_MOST_LINES)
    lines = io.StringIO(text, newline=None).readlines()
    reading.refuse_many_items(sum(line[0].isdigit() for line in lines))
    if lines and max(map(len, lines)) > _LONGEST_LINE:
        line = next(number for number, each in enumerate(lines, 1) if len(each) > _LONGEST_LINE)
        raise reading.error(f"line {line}", f"it is longer than the limit of {_LONGEST_LINE:,} characters")
    return lines


def _under_headers(names: list[str], rows: list[TableLine]) -> list[tuple[list[str], list[TableLine]]]:
    if rows and not any(map(is_timed, rows[0].cells)) and any(map(_is_unit, rows[0].cells)):  # a second row of units
        units, rows = rows[0], rows[1:]
        names = [f"{name} ({units.cell(at)})" if _is_unit(units.cell(at)) else name for at, name in enumerate(names)]
    parts: dict[tuple[str, ...], list[TableLine]] = {tuple(names): []}
    below = parts[tuple(names)]
    for row in rows:
        if row.cells == names or (not any(cell[:1].isdigit() for cell in row.cells) and _roles_named(row.cells)):
            below = parts.setdefault(tuple(row.cells), [])
        else:
            below.append(row)
    if list(map(plain, names[:2])) == ["selection", "view"]:  # Raven repeats a selection for each of its views
        parts[tuple(names)] = list({row.cells[0]: row for row in parts[tuple(names)]}.values())
    return [(list(header), body) for header, body in parts.items()]


def _is_unit(cell: str) -> bool:
    return bool(unit_named(cell)) and (meaning := meaning_of(cell)) is not None and meaning[0].role == "time"


def _has_row_names(lines: list[str], separator: str, names: list[str]) -> bool:
    """R numbers the rows, and gives that column no name."""
    rows = [_cells(line, separator) for line in lines]
    are_numbered = all(len(row) == len(names) + 1 and row[0] == str(number) for number, row in enumerate(rows, 1))
    return separator != "," and bool(rows) and are_numbered and (len(rows) > 1 or lines[0].startswith('"'))


def _count_fields(lines: list[str]) -> int:
    """Where white space separates, the last field takes the rest of the line. Negative if the first does."""
    rows = [line.split() for line in lines]
    leading, trailing = ([len(list(takewhile(is_timed, row[::step]))) for row in rows] for step in (1, -1))
    if not any(leading) and any(trailing):
        return -min(filter(None, trailing)) - 1
    return max(min(filter(None, leading), default=0) + 1, 3 if max(leading, default=0) > 1 else 2)


def _is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None or line.startswith(("!!", "% ", "//"))


def _cells(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return [unquoted(cell) for cell in _WORD.findall(re.sub(r"(?<!\s)\s+(?=[(\[])", "", line))]
    return _trimmed(next(csv.reader([line.rstrip("\n")], delimiter=separator, skipinitialspace=True), []))


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _roles_named(cells: list[str]) -> set[str]:
    """Empty unless one is the time."""
    roles = {meaning[0].role for cell in cells[:_MOST_COLUMNS] if (meaning := meaning_of(cell))}
    return roles if "time" in roles else set()


def _find_header(head: list[tuple[int, str]]) -> tuple[int, str, list[str]]:
    """The line above the data that names a time and most else, with its separator unless it has one column only."""
    best: tuple[int, str, list[str]] = (0, "", [])
    for number, line in head:
        if not _is_comment(line) and any(_starts_with_time(_cells(line, each)) for each in _SEPARATORS):
            break
        for separator in _SEPARATORS:
            names = _cells(line.lstrip("#% "), separator)
            roles = _roles_named(names)
            may_be_prose = separator == SPACES or (_is_comment(line) and separator not in head[-1][1])
            is_prose = may_be_prose and not line.startswith('"') and not all(map(meaning_of, names))
            is_prose = is_prose or (separator == SPACES and re.search("[,;|]", line) is not None)
            is_whole_line = len(names) == 1 and (_is_comment(line) or re.search(r"[,;|\t].", line.strip()))
            if not (is_prose or is_whole_line or any(map(is_timed, names))) and len(roles) > len(_roles_named(best[2])):
                best = (number, separator if len(names) > 1 else "", names)
    return best


def _starts_with_time(cells: list[str]) -> bool:
    first = next(filter(None, cells), "")
    return not first.endswith(",") and as_time(first) is not None


def _is_interval(line: str) -> bool:
    first, second, label, *_ = *line.split(None, 2), "", "", ""
    start, end = as_time(first), as_time(second)
    is_sonic_visualiser = NANOSECONDS.fullmatch(first) and not NANOSECONDS.fullmatch(second)  # a time and a value
    return start is not None and end is not None and is_forward(start, end, label) and not is_sonic_visualiser


def _find_separator(lines: list[str], *, is_csv: bool, is_one_column: bool) -> str:
    """The one that sets a time apart on most lines, best in front; among equals the first that really divides."""

    def merit(separator: str) -> tuple[int, int, bool]:
        rows = [(line, _cells(line, separator)) for line in lines]
        leading = [line for line, cells in rows if _starts_with_time(cells)]
        # Words hold numbers too, so between spaces only one at either end of the line counts.
        timed = [line for line, cells in rows if any(map(is_timed, cells))]
        if separator == SPACES:
            timed = leading or [line for line, cells in rows if cells and re.fullmatch(r"\d+[.,:][\d.,:]+", cells[-1])]
        if separator == "," and not is_csv and (is_one_column or all(as_time(line) is not None for line in timed)):
            return 0, 0, False
        return len(timed), len(leading), any(separator in line.strip(" \n") for line in timed)

    return max(_SEPARATORS, key=merit)


def _cut(
    reading: Reading, lines: list[str], skipped: int, separator: str, fields: int, is_quoted: bool
) -> Iterator[TableLine]:
    if separator == SPACES or not is_quoted:
        for number, line in enumerate(lines[skipped:], skipped + 1):
            if not _is_comment(line):
                cells = _trimmed(_words(line, fields, is_quoted) if separator == SPACES else line.split(separator))
                yield TableLine(number, _trimmed([unquoted(cell) for cell in cells]) if is_quoted else cells)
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
            row, start = TableLine(start, _trimmed(cells)), 0
            if any(_swallows_a_row(cell, separator) for cell in cells if "\n" in cell):
                raise reading.error(row.place, "a quotation mark is opened and not closed on that line")
            yield row
    except csv.Error as error:
        raise reading.error(f"line {start}", "a quotation mark is opened and never closed") from error


def _words(line: str, fields: int, is_quoted: bool) -> list[str]:
    if is_quoted and '"' in line:
        return _WORD.findall(line)
    return line.split(None, fields - 1) if fields > 0 else line.rsplit(None, -fields - 1)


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


def _below_title(reading: Reading, rows: list[TableLine], separator: str) -> tuple[list[str], list[TableLine]]:
    """The names of the columns, if the last line of words above the data has one for each; and the data."""
    count = _count_titles(reading, rows, separator)
    if len(rows) > count + 1 and _names_by_number(rows[count], rows[count + 1]):
        count += 1
    if not count:
        return [], rows
    names, data = rows[count - 1].cells, rows[count:]
    if separator == SPACES:
        names = " ".join(names).split()
        if not any(map(meaning_of, names)) and not data[0].cells[0].isdigit():  # a sentence
            return [], data
    widths = [len(row.cells) for row in data[:_LINES_LOOKED_AT]]
    if separator != "," and len(names) > 1 and set(widths) == {len(names) + 1} and data[0].cells[0] == "1":
        names = ["", *names]  # R's row names
    if separator != SPACES and 3 <= len(names) == max(widths) - 1:  # the last column has no name
        names = [*names, ""]
    is_title = len(names) < min(widths) or (separator == SPACES and len(names) > max(widths))
    return [] if is_title else names, data


def _names_by_number(row: TableLine, below: TableLine) -> bool:
    """Performances by their years, or columns as pandas numbers them."""
    first, *rest = row.cells
    are_years = all(re.fullmatch(r"(19|20)\d\d", cell) or not is_timed(cell) for cell in rest)
    if rest and are_years and not is_timed(first) and is_timed(below.cells[0]):
        return not _BROKEN_TIME.fullmatch(first)
    return not first and below.cells[0] == "0" and rest == [str(number) for number in range(len(rest))]


def _count_titles(reading: Reading, rows: list[TableLine], separator: str) -> int:
    """Lines of words above the data. One that holds a time is data, perhaps with a mistake in it."""
    for count, row in enumerate(rows[: _MOST_TITLE_LINES + 1]):
        first, last = next(filter(None, row.cells)), rows[-1]
        second = row.cell(row.cells.index(first) + 1)
        if _is_numbered_title(first, second, last) or _DATE.fullmatch(first):
            continue
        is_opus = second.isdigit() and (separator == SPACES or len(row.cells) == 2)
        if as_time(first) is not None or _BROKEN_TIME.fullmatch(first) or (as_time(second) is not None and not is_opus):
            return count
        is_as_wide = separator != SPACES and len(row.cells) == len(last.cells) > 1
        if (is_as_wide and any(map(_SPOILT_CELL.fullmatch, row.cells))) or (
            FILE_NAME.fullmatch(first) and not last.cells[0] and row.cells == [first]
        ):
            return count
        if not is_timed(last.cells[0]) and any(
            is_timed(a) and is_timed(last.cell(at)) for at, a in enumerate(row.cells)
        ):
            return count
    if rows:
        raise reading.error(rows[0].place, f"{quoted(rows[0].cells[0])} is not a time, and no line of times follows")
    return 0


def _is_numbered_title(first: str, second: str, last_row: TableLine) -> bool:
    """`2. Satz`, or `1812 Overture` above times that end before that."""
    if not second[:1].isalpha():
        return False
    is_year = re.fullmatch(r"\d{4}", first) and int(first) > (as_time(last_row.cells[0]) or 0)
    return bool(is_year or re.fullmatch(r"\d\d?\.", first))


def _without_margin(rows: list[TableLine]) -> list[TableLine]:
    """A table need not begin in a spreadsheet's first column."""
    margin = min((next(column for column, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [TableLine(row.line, row.cells[margin:]) for row in rows] if margin else rows


def _with_decimal_commas_joined(reading: Reading, rows: list[TableLine]) -> list[TableLine]:
    """A spreadsheet saves one column of times as `0,5`, which is also how a time and a label look."""
    if not any(row.cell(1) for row in rows) or not all(re.fullmatch(r"[\d:]+(,\d+)?", ",".join(r.cells)) for r in rows):
        return rows
    repeats = any(one.cells[0] == other.cells[0] for one, other in pairwise(rows))
    if repeats or any(re.match(r"0\d", row.cell(1)) for row in rows):
        return [TableLine(row.line, [",".join(row.cells)]) for row in rows]
    row = next(row for row in rows if row.cell(1))
    raise reading.error(
        row.place,
        f"{quoted(','.join(row.cells))} may be one time or a time and a label; put TIME or TIME,LABEL in a line above",
    )
