"""Layers from a table whose columns have their roles."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from pathlib import PureWindowsPath
from typing import TypeAlias

from mirviewer.annotations.bars import bar_of, labels_between
from mirviewer.annotations.layers import Item, Layer, Role
from mirviewer.annotations.reading import Reading, as_number, quoted, without_stand_in_values
from mirviewer.annotations.tables.cells import MISTYPED_TIME, as_flag, in_seconds, is_missing
from mirviewer.annotations.tables.columns import HARMONY_ROLES, ROLES, SKIP, TIMED_ROLES, Column, conflict_in
from mirviewer.annotations.tables.evidence import Cells
from mirviewer.annotations.tables.guess import ColumnGuess, guess_columns
from mirviewer.annotations.tables.rows import SPACES, Table, TableLine, split_tables, unquoted
from mirviewer.common.errors import FileError
from mirviewer.common.tables import from_text_cell

# Gives the user's own columns, or None to go by the guess.
ColumnChooser: TypeAlias = Callable[[Table, ColumnGuess], Sequence[Column] | None]

_WRITTEN_BY_A_PROGRAM = re.compile(r"-?\d+[.,]\d{6}")
_MOST_COLUMNS_NAMED = 6
_LABELLING = ("label", "bar", "beat", "downbeat")


class UnclearColumnsError(FileError):
    """The table can be read once the user says what its columns are."""


def read_tables(reading: Reading, text: str, choose: ColumnChooser, *, is_csv: bool, role: Role = "") -> list[Layer]:
    parts = []
    for table in split_tables(reading, text, is_csv=is_csv, role=role):
        guess = guess_columns(reading, table)
        columns = choose(table, guess)
        if columns is None and guess.refusal:
            raise UnclearColumnsError(reading.path, guess.refusal)
        if columns is None and guess.doubt:
            reading.remark(f"{guess.doubt}; its columns were read as {', '.join(map(str, guess.columns))}")
        parts.append((table, columns or guess.columns))
    layers = layers_of(reading, parts)
    for table, columns in parts:
        _name_left_out(reading, table, columns)
    return layers


def layers_of(reading: Reading, parts: Sequence[tuple[Table, Sequence[Column]]]) -> list[Layer]:
    found: dict[tuple[str, Role | None], list[Item]] = {}
    for table, columns in parts:
        if table.rows and (conflict := conflict_in(columns)):
            raise UnclearColumnsError(reading.path, conflict)
        for title, role, own in _views(table, columns) if table.rows else ():
            for name, item in _ItemReader(reading, table, own).items():
                found.setdefault((f"{name} {title}".strip(), role), []).append(item)
                reading.refuse_many_layers(len(found))
    roles = {column.role for _, columns in parts for column in columns}
    if "duration" in roles:
        found = {key: without_stand_in_values(items) for key, items in found.items()}
    if not found:
        return [reading.layer("", [], "regions" if roles & {"end", "duration"} else "points", parts[0][0].role or None)]
    return [reading.layer(name, items, role=role) for (name, role), items in found.items()]


def _views(table: Table, columns: Sequence[Column]) -> Iterator[tuple[str, Role | None, Sequence[Column]]]:
    """The table as it is read for its labels, its chords and its keys: a title, the layers' role, and the columns."""
    roles = [column.role for column in columns]
    harmonies = [role for role in roles if role in HARMONY_ROLES]
    if has_labels := not harmonies or not set(roles).isdisjoint(_LABELLING):
        own = [SKIP if column.role in HARMONY_ROLES else column for column in columns]
        yield "", _role_of_places(table, roles) or table.role or None, own
    for role in harmonies:
        others = {*_LABELLING, *HARMONY_ROLES}
        own = [Column("label") if each.role == role else SKIP if each.role in others else each for each in columns]
        yield HARMONY_ROLES[role].title() * (has_labels or len(harmonies) > 1), HARMONY_ROLES[role], own


def _role_of_places(table: Table, roles: list[str]) -> Role:
    """Bars, if their numbers are all that the labels hold."""
    if set(roles).intersection(_LABELLING) != {"bar"}:
        return ""
    bars = Cells(0, "", [row.cell(roles.index("bar")) for row in table.rows])
    return "" if bars.counts_positions or not bars.is_numeric or "value" in roles else "bars"


def _name_left_out(reading: Reading, table: Table, columns: Sequence[Column]) -> None:
    skipped = (place for place, column in enumerate(columns) if column.role == "skip")
    filled = [place for place in skipped if any(row.cell(place) for row in table.rows)]
    names = [quoted(table.name(place)) if table.name(place) else str(place + 1) for place in filled]
    if names:
        more = f" and {len(names) - _MOST_COLUMNS_NAMED} more" * (len(names) > _MOST_COLUMNS_NAMED)
        reading.remark(f"left out column{'s' * (len(names) > 1)} {', '.join(names[:_MOST_COLUMNS_NAMED])}{more}")


class _ItemReader:
    def __init__(self, reading: Reading, table: Table, columns: Sequence[Column]) -> None:
        self._reading, self._table, self._columns = reading, table, columns
        self._all = {role: [at for at, column in enumerate(columns) if column.role == role] for role in ROLES}
        self._one = {role: places[0] for role, places in self._all.items() if places}
        # A label that was typed with the separator in it runs on past the last column.
        self._runs_on = columns[-1].role == "label" or not (self._all["label"] or self._one.keys() & set(_LABELLING))
        self._counted = self._counted_from_downbeats()
        self._is_label_track = not table.is_csv and not any(table.names)
        self._first_beat = 0 if self._counts_beats_from_zero() else 1
        # How the times are written is judged by all of them, as one may be whole or have six decimals by chance.
        timed = [place for role in TIMED_ROLES for place in self._all[role]]
        times = [row.cell(place) for row in table.rows if not row.is_frequency_range for place in timed]
        times = [cell for cell in times if cell[:1].isdigit()]
        self._is_from_a_program = all(map(_WRITTEN_BY_A_PROGRAM.fullmatch, times))
        self._has_decimal_commas = any("," in cell and "." not in cell for cell in times)

    def items(self) -> Iterator[tuple[str, Item]]:
        """Each with the name of its layer."""
        table, times, values = self._table, self._all["time"], self._all["value"]
        no_value: list[int | None] = [None]
        self._refuse_doubtful_thousands()
        if self._first_beat == 0:
            self._reading.remark("its beats count from 0, and now count from 1")
        names = [from_text_cell(row.cell(self._one.get("layer"))) for row in table.rows]
        names_files, group = Cells(0, "", names).names_files, ""
        for row, following, name in zip(table.rows, [*table.rows[1:], None], names, strict=True):
            if row.is_frequency_range:
                continue
            # Sonic Annotator names each recording on its first row only.
            group = (PureWindowsPath(name).stem or group) if names_files else name
            label = self._label(row)
            for time, value in product(times, [*values] or no_value):
                own = time if len(times) > 1 else value if len(values) > 1 else None
                if own is None or not is_missing(row.cell(own)):
                    title = "" if own is None else table.name(own) or f"Column {own + 1}"
                    item = self._item(row, time, value, label)
                    if following and following.is_frequency_range:
                        item = replace(item, frequencies=self._frequencies(following, 1, 2))
                    yield f"{group} {title}".strip(), self._reading.checked(row.place, item)

    def _item(self, row: TableLine, time: int, value: int | None, label: str) -> Item:
        start = end = self._seconds(row, time)
        ends, duration = self._one.get("end"), self._one.get("duration")
        if ends is not None and not is_missing(row.cell(ends)) and not self._is_text_of_a_point(row):
            end = self._seconds(row, ends)
        elif duration is not None and not is_missing(row.cell(duration)):
            end = start + self._seconds(row, duration)
        confidence = self._number(row, self._one.get("confidence"), "confidence")
        frequencies = self._frequencies(row, self._one.get("low"), self._one.get("high"))
        return Item(start, end, label, self._number(row, value, "value"), confidence, frequencies)

    def _seconds(self, row: TableLine, place: int) -> float:
        cell, (role, unit) = row.cell(place), self._columns[place]
        if unit == "samples":
            if not self._reading.sample_rate:
                cause = "its times count samples, so the recording is needed for its sample rate"
                raise FileError(self._reading.path, cause)
            unit = f"{self._reading.sample_rate}hz"
        if (seconds := in_seconds(cell, unit)) is None:
            cause = f"{quoted(cell)} is not a time" if cell else f"the {role} is missing"
            advice = "; write seconds (83.5), m:ss (1:23.5) or h:mm:ss" if unit == "s" else f" in the unit {unit}"
            raise self._reading.error(row.place, cause + advice)
        return seconds

    def _number(self, row: TableLine, place: int | None, what: str) -> float | None:
        return (
            None
            if place is None or is_missing(row.cell(place))
            else self._reading.number(row.place, row.cell(place), what)
        )

    def _frequencies(self, row: TableLine, *places: int | None) -> tuple[float | None, float | None] | None:
        edges = (self._number(row, place, "frequency") for place in places)
        low, high = (None if edge is None or edge < 0 else edge for edge in edges)
        return None if low is None and high is None else (low, high)

    def _is_text_of_a_point(self, row: TableLine) -> bool:
        """Audacity allows it in the place of the end."""
        if not self._is_label_track or "end" not in self._one:
            return False
        cell, place = row.cell(self._one["end"]), self._one["end"]
        is_mistyped = row.cell(place + 1) and MISTYPED_TIME.fullmatch(cell)
        return not is_mistyped and in_seconds(cell, "s") is None

    def _label(self, row: TableLine) -> str:
        table = self._table
        cells, extra = [row.cell(place) for place in self._all["label"]], row.cells[len(self._columns) :]
        if extra:
            last = row.cell(len(self._columns) - 1) if cells else extra[0]
            if not self._runs_on or (table.separator == "," and last.isdigit() and row.cell(0).isdigit()):
                advice = "put quotes around cells with a separator in them, such as a decimal comma"
                raise self._reading.error(row.place, f"it has more cells than the header; {advice}")
        if self._is_text_of_a_point(row):
            cells.insert(0, row.cell(self._one["end"]))
        glue = " " if table.separator in ("\t", SPACES) else f"{table.separator} "
        label = glue.join(filter(None, [*cells, *extra]))
        if not self._is_label_track:
            label = from_text_cell(label)
        # These formats have no quoting, but a spreadsheet adds some, and drops the zeros at the end of the times.
        elif label == '""' or (re.search(r'.[,;"].', label) and not self._is_from_a_program):
            label = unquoted(label)
        if table.role == "beats":
            label = label.partition("#")[0].strip()
        if self._has_decimal_commas and re.fullmatch(r"\d+,\d\d?", label):  # decimal commas reach bar.beat too
            label = label.replace(",", ".")
        if self._counted:
            return f"{self._counted[row.line]} {label}".strip()
        return f"{self._position(row)} {label}".strip() if self._one.keys() & {"bar", "beat"} else label

    def _position(self, row: TableLine) -> str:
        parts = []
        for role, step in (("bar", 0), ("beat", 1 - self._first_beat)):
            cell = row.cell(self._one.get(role))
            if re.fullmatch(r"-?\d{1,9}([.,]0+)?", cell):
                parts.append(str(int(re.split("[.,]", cell)[0]) + step))
            elif not is_missing(cell):
                parts.append(cell if (number := as_number(cell)) is None or not step else f"{number + step:g}")
        return ".".join(parts).replace(",", ".")

    def _counted_from_downbeats(self) -> dict[int, str]:
        """Bar.beat by line, where a column marks the first beats and none numbers the others."""
        if "downbeat" not in self._one or "beat" in self._one:
            return {}
        rows, firsts = self._table.rows, []
        for place, row in enumerate(rows):
            if (flag := as_flag(cell := row.cell(self._one["downbeat"]))) is None:
                raise self._reading.error(row.place, f"{quoted(cell)} is neither yes nor no; write 1 or 0")
            firsts += [place] * flag
        counted = labels_between(firsts, len(rows), firsts[1] - firsts[0] if len(firsts) > 1 else 0)
        labels = {}
        for row, label in zip(rows, counted, strict=True):
            bar = bar_of(row.cell(self._one.get("bar")))
            labels[row.line] = label if bar is None or not label else f"{bar}.{label.partition('.')[2]}"
        return labels if firsts else {}

    def _counts_beats_from_zero(self) -> bool:
        if not {"bar", "beat"} <= self._one.keys():
            return False
        bar, beat = self._one["bar"], self._one["beat"]
        firsts = [other.cell(beat) for one, other in pairwise(self._table.rows) if one.cell(bar) != other.cell(bar)]
        return 2 * sum(as_number(cell) == 0 for cell in firsts) > len(firsts)

    def _refuse_doubtful_thousands(self) -> None:
        """Among times with a decimal point, `1,209` may well be twenty minutes; and the other way round."""
        places = [place for role in TIMED_ROLES for place in self._all[role]]
        times = [(row, row.cell(place)) for row in self._table.rows for place in places]
        for mark, other in (",.", ".,"):
            marked = [(row, cell) for row, cell in times if mark in cell and other not in cell]
            is_grouped = all(re.fullmatch(r"[1-9]\d?[.,]\d{3}", cell) for _, cell in marked)
            if marked and is_grouped and any(other in cell for _, cell in times):
                row, cell = marked[0]
                cause = f"{quoted(cell)} may have decimals or thousands; write it like the others"
                raise self._reading.error(row.place, cause)
