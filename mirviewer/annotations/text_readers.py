"""Reading the formats that have an item on each line: Audacity's labels, .lab, .beats and CSV."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from mirviewer.annotations.layers import Item, Layer, Role, Shape
from mirviewer.annotations.reading import Reading, as_number, quoted, without_stand_in_values
from mirviewer.annotations.text_rows import SPACES, Header, Row, Rows, as_time, split_rows, unquoted
from mirviewer.common.errors import FileError
from mirviewer.common.tables import from_text_cell

_WRITTEN_BY_A_PROGRAM = re.compile(r"-?\d+[.,]\d{6}")
_ROUNDING_SECONDS = 0.02


def read_labels(reading: Reading, text: str) -> list[Layer]:
    """Audacity's labels and .lab files: start, end and text, or a time and text."""
    table = split_rows(reading, text, is_csv=False)
    if table.header:
        return _read_columns(reading, table, table.header)
    ends = [(as_time(row.cells[0]) or 0, as_time(row.cell(1))) for row in table.rows if row.cell(1)]
    backwards = sum(end is not None and end < start for start, end in ends)
    is_numbered = backwards > 1 and all(len(row.cells) <= 2 for row in table.rows)  # beats, under another ending
    items: list[Item] = []
    for row in table.rows:
        if row.cells[0] != "\\":
            items.append(reading.checked(row.place, _label_item(reading, row, table.separator, is_numbered)))
        elif items:
            items[-1] = replace(items[-1], frequencies=_frequencies(reading, row))
    return [reading.layer("", items)]


def read_beats(reading: Reading, text: str) -> list[Layer]:
    """A time, perhaps the beat's number in its bar, and perhaps the bar's number."""
    return _read_events(reading, text, "beats", _beat_label)


def read_onsets(reading: Reading, text: str) -> list[Layer]:
    return _read_events(reading, text, "onsets", lambda row: " ".join(row.cells[1:]))


def read_csv(reading: Reading, text: str) -> list[Layer]:
    table = split_rows(reading, text, is_csv=True)
    return _read_columns(reading, table, table.header or _guessed_header(table))


def _time(reading: Reading, row: Row, column: int, what: str = "time") -> float:
    cell = row.cell(column)
    if (seconds := as_time(cell)) is None:
        cause = f"{quoted(cell)} is not a time" if cell else f"the {what} is missing"
        raise reading.error(row.place, f"{cause}; write seconds (83.5), m:ss (1:23.5) or h:mm:ss")
    return seconds


def _label_item(reading: Reading, row: Row, separator: str, is_numbered: bool) -> Item:
    start, end = _time(reading, row, 0), None if is_numbered else as_time(row.cell(1))
    if end is None and row.cell(2) and re.fullmatch(r"-?\d+[.,:]\S*\d\S*|nan|inf", row.cells[1], re.IGNORECASE):
        _time(reading, row, 1)
    label = _rest(row, 1 if end is None else 2, separator)
    # These formats have no quoting, but a spreadsheet adds some, and drops the zeros at the end of the times.
    if label == '""' or (re.search(r'.[,;"].', label) and not _WRITTEN_BY_A_PROGRAM.fullmatch(row.cells[0])):
        label = unquoted(label)
    return Item(start, start if end is None else end, _with_point(label, row.cells[0]))


def _rest(row: Row, column: int, separator: str) -> str:
    """A label that was typed with the separator in it."""
    return (" " if separator in ("\t", SPACES) else f"{separator} ").join(filter(None, row.cells[column:]))


def _frequencies(reading: Reading, row: Row) -> tuple[float | None, float | None] | None:
    low, high = (reading.number(row.place, row.cell(column), "frequency") for column in (1, 2))
    return None if max(low, high) < 0 else (low if low >= 0 else None, high if high >= 0 else None)


def _read_events(reading: Reading, text: str, role: Role, label_of: Callable[[Row], str]) -> list[Layer]:
    table = split_rows(reading, text, is_csv=False)
    header, items = table.header, []
    for row in table.rows:
        column = header.columns["start"] if header else 0
        time = _seconds(reading, row, header, "start") if header else _time(reading, row, column)
        label = label_of(Row(row.line, [row.cell(column), *row.cells[:column], *row.cells[column + 1 :]]))
        items.append(reading.checked(row.place, Item(time, time, _with_point(label, row.cell(column)))))
    return [reading.layer("", items, role=role)]


def _beat_label(row: Row) -> str:
    beat, bar = as_number(row.cell(1)), as_number(row.cell(2))
    if beat is None or not beat.is_integer() or re.fullmatch(r"\d+\.[1-9]0", row.cells[1]):
        return " ".join(row.cells[1:]).partition("#")[0].strip()
    return f"{bar:.0f}.{beat:.0f}" if bar is not None and bar.is_integer() else f"{beat:.0f}"


def _read_columns(reading: Reading, table: Rows, header: Header) -> list[Layer]:
    columns = header.columns
    by_name: dict[str, list[Item]] = {}
    for row in table.rows:
        name = from_text_cell(row.cell(columns.get("layer")))
        if row.cells[0] == "\\" and by_name.get(name):
            by_name[name][-1] = replace(by_name[name][-1], frequencies=_frequencies(reading, row))
            continue
        by_name.setdefault(name, []).append(reading.checked(row.place, _column_item(reading, row, table, header)))
        reading.refuse_many_layers(len(by_name))
    has_lengths = "duration" in columns
    if has_lengths:
        by_name = {name: without_stand_in_values(items) for name, items in by_name.items()}
    is_empty_regions = not table.rows and "end" in columns
    shape: Shape | None = "regions" if has_lengths or is_empty_regions else None
    return [reading.layer(name, items, shape) for name, items in (by_name or {"": []}).items()]


def _column_item(reading: Reading, row: Row, table: Rows, header: Header) -> Item:
    columns = header.columns
    label_column = columns.get("label", header.width if header.width == len(columns) else _spare_column(header))
    is_last = label_column >= header.width - 1
    label = _rest(row, label_column, table.separator) if is_last else row.cell(label_column)
    is_split_number = table.separator == "," and row.cell(label_column).isdigit() and row.cell(0).isdigit()
    if len(row.cells) > max(header.width, label_column + 1) and (not is_last or is_split_number):
        advice = "put quotes around cells with a separator in them, such as a decimal comma"
        raise reading.error(row.place, f"it has more cells than the header; {advice}")

    start = end = _seconds(reading, row, header, "start")
    if row.cell(columns.get("end")):
        end = _seconds(reading, row, header, "end")
    elif row.cell(columns.get("duration")):
        end = start + _seconds(reading, row, header, "duration")
    value, confidence = (_optional_number(reading, row, columns.get(kind), kind) for kind in ("value", "confidence"))
    return Item(start, end, _with_point(from_text_cell(label), row.cell(columns["start"])), value, confidence)


def _with_point(label: str, time: str) -> str:
    """A spreadsheet that writes decimal commas does the same to bar.beat."""
    return label.replace(",", ".") if "." not in time and re.fullmatch(r"\d+,\d\d?", label) else label


def _spare_column(header: Header) -> int:
    """The first one after the time that has a name of the user's own, such as `Form` or `Bar`."""
    spare = set(range(header.columns["start"], header.width + 1)) - set(header.columns.values())
    return min(spare)


def _optional_number(reading: Reading, row: Row, column: int | None, what: str) -> float | None:
    cell = row.cell(column)
    return None if cell.lower() in ("", "nan", "na", "n/a", "null") else reading.number(row.place, cell, what)


def _seconds(reading: Reading, row: Row, header: Header, kind: str) -> float:
    unit, column = header.units.get(kind) or header.units.get("start"), header.columns[kind]
    if unit not in ("ms", "samples"):
        return _time(reading, row, column, kind)
    rate = 1000 if unit == "ms" else reading.sample_rate
    if not rate:
        raise FileError(reading.path, "its times count samples, so the recording is needed for its sample rate")
    return reading.number(row.place, row.cell(column), kind) / rate


def _guessed_header(table: Rows) -> Header:
    """Numbers beside the time stay labels, as 12.3 may be a bar and a beat, unless they behave like ends or values."""
    rows = table.rows
    width = max((len(row.cells) for row in rows), default=1)
    starts, seconds, thirds = ([as_time(row.cell(column)) for row in rows] for column in range(3))
    second_is_number = 2 * sum(as_number(row.cell(1)) is not None for row in rows) > len(rows)
    third_is_number = 2 * sum(third is not None for third in thirds) > len(rows)
    spans = [(start, end) for start, end in zip(starts, seconds, strict=True) if start is not None and end is not None]
    lengths = [(start, start + length) for start, length in zip(starts, thirds, strict=True) if start and length]

    names = ["start", "label"]
    if width == 2 and len(spans) == len(rows) > 1 and _follow_each_other(spans, _ROUNDING_SECONDS):
        names = ["start", "end", "label"]
    elif width >= 4 and second_is_number and third_is_number:
        names = ["start", "value", "duration", *(["level"] if width == 5 and _is_level(rows) else []), "label"]
    elif width >= 3 and 2 * len(spans) > len(rows) and _are_regions(spans, table.separator):
        names = ["start", "end", "label"]
    elif width >= 3 and second_is_number:
        has_lengths = third_is_number and len(lengths) > 1 and _follow_each_other(lengths)
        names = ["start", "value", *(["duration"] if has_lengths else []), "label"]
    return Header({name: column for column, name in enumerate(names)}, {}, len(names))


def _is_level(rows: list[Row]) -> bool:
    """Sonic Visualiser's notes have a level before the label."""
    return all(as_number(row.cell(3)) is not None for row in rows)


def _are_regions(spans: list[tuple[float, float]], separator: str) -> bool:
    if sum(end >= start for start, end in spans) <= len(spans) / 2:
        return False
    rising = len(spans) > 3 and all(one[1] < other[1] for one, other in pairwise(sorted(spans)))
    return separator != "," or _follow_each_other(spans) or (rising and spans[0][1] < spans[-1][0])


def _follow_each_other(spans: list[tuple[float, float]], longest_gap: float = float("inf")) -> bool:
    """Whether at least half of them end before the next one starts, and not long before."""
    gaps = [other[0] - one[1] for one, other in pairwise(sorted(spans))]
    return 2 * sum(-_ROUNDING_SECONDS <= gap <= longest_gap for gap in gaps) >= len(gaps)
