"""The role of each column, from its name and its cells, and whether another reading is possible."""

import re
from dataclasses import dataclass
from itertools import pairwise

from mirviewer.annotations.meaning import doubt_about_harmony, harmony_named, harmony_role
from mirviewer.annotations.reading import MAX_LAYERS, Reading, quoted
from mirviewer.annotations.tables.assignment import Assignment
from mirviewer.annotations.tables.cells import TIME_CODE, as_flag
from mirviewer.annotations.tables.columns import HARMONY_ROLES, RATE, SKIP, TIMED_ROLES, Column
from mirviewer.annotations.tables.evidence import (
    Cells,
    are_bar_and_beat,
    are_contiguous,
    are_equal,
    follow_each_other,
    is_end,
    paired,
)
from mirviewer.annotations.tables.humdrum import is_spine
from mirviewer.annotations.tables.label_tracks import is_label_track
from mirviewer.annotations.tables.names import counts_in_the_score, meaning_of, plain, unit_named
from mirviewer.annotations.tables.orders import follow_order
from mirviewer.annotations.tables.rows import Table
from mirviewer.annotations.tables.score_time import NOTE_VALUES, leave_out_score_offset, question_score_time

_MOST_LIKELY_SECONDS = 1000  # of whole numbers, where the recording's length is unknown
_PLACES = ("bar", "beat", "downbeat")
_TECHNICAL = ("view", "channel", "time format", "color")  # of Raven, Audition and Reaper: never a label
_ROW_NUMBERS = re.compile(r"|x|1|id|index|line|row|unnamed 0|selection")


@dataclass(frozen=True)
class ColumnGuess:
    columns: tuple[Column, ...]
    doubt: str = ""  # why they may be something else
    refusal: str = ""  # why they cannot be read unless the user says what they are
    loses_data: bool = False  # a column is left out that holds more than row numbers or one value


def guess_columns(reading: Reading, table: Table) -> ColumnGuess:
    return _Guesser(table).guess(reading.duration, reading.path.stem)


class _Guesser(Assignment):
    def guess(self, duration: float | None, file_name: str) -> ColumnGuess:
        self._follow_names()
        if not self.having("time"):
            self._find_times()
        if times := self.having("time"):
            if len(times) == 1 and not any(self.table.names):
                follow_order(self, times[0])
            self._place_the_rest(times[0])
        if is_label_track(self):
            self._follow_label_track()
        if times := self.having("time"):
            self._check_units(times[0], duration)
            question_score_time(self, times[0])
            self._find_harmony(times[0], file_name)
        elif self.table.rows:
            self.refusal = "no column is named as times or rises like them"
        loses_data = any(not each.is_constant and not self._numbers_rows(each) for each in self.free)
        return ColumnGuess(self._roles(), self.doubt, self.refusal, loses_data)

    def _roles(self) -> tuple[Column, ...]:
        return tuple(self.given.get(each, SKIP) for each in self.columns)

    def _follow_label_track(self) -> None:
        """The format decides. What the numbers suggested is only mentioned."""
        suggested = self._roles() if self.having("time") else ()
        self.given = {}
        self.give("time", self.columns[0])
        self.give("end", self.columns[1])
        self.give("label", *self.free)
        if self.table.is_audacity:
            self.doubt = ""
        elif suggested and suggested != self._roles():
            self.doubt = f"it has no header, and its numbers would also fit {', '.join(map(str, suggested))}"

    def _numbers_rows(self, column: Cells) -> bool:
        if not any(self.table.names):
            return column.place == 0 and column.is_counter and column.numbers[0] == 0
        is_counted = column.is_whole or all(re.fullmatch(r"[MR]\d+", cell) for cell in column.filled)  # Reaper's
        is_bar = column.place + 1 < len(self.columns) and are_bar_and_beat(column, self.columns[column.place + 1])
        return column.place == 0 and is_counted and not is_bar and bool(_ROW_NUMBERS.fullmatch(plain(column.name)))

    def _follow_names(self) -> None:
        named = [(meaning, each) for each in self.columns if (meaning := meaning_of(each.name))]
        has_time = any(column.role == "time" for (column, _), _ in named)
        # An empty column gives way to another of its role.
        for (column, _), each in sorted(named, key=lambda pair: (not pair[1].filled, pair[0][1])):
            if not self.having(column.role) and self._fits(column.role, each, has_time):
                self.given[each] = column
        if any(each.filled for each in self.having("label")):
            self.given = {each: column for each, column in self.given.items() if column.role not in _PLACES}
        leave_out_score_offset(self)
        unit = next((self.given[each].unit for each in self.having("time")), "") or self._audition_unit() or "s"
        for each in self.having(*TIMED_ROLES):
            self.given[each] = Column(self.given[each].role, self.given[each].unit or unit)

    def _fits(self, role: str, column: Cells, has_time: bool) -> bool:
        name = plain(column.name)
        if role == "layer" and name not in ("layer", "tier"):
            return 1 < len(set(column.filled)) <= min(MAX_LAYERS, self.row_count - 1)
        if role == "downbeat":
            return bool(column.filled) and all(as_flag(cell) is not None for cell in column.cells)
        if role == "value" and name != "value" and column.is_text:  # a pitch of C4, a tempo of Allegro
            return False
        if name in ("position", "t", "from", "von") and column.is_text:
            return False
        may_be_score = name in ("position", "from", "von") or (name in ("onset", "start") and self._is_about_a_score)
        if may_be_score and column.is_numeric and column.is_on_a_grid(NOTE_VALUES):
            self.doubt = f"{quoted(column.name)} may count bars or beats rather than seconds"
        if role == "time" and (column.counts_positions and self.row_count > 4 and column.positions[0][1] == 1):
            self.note(f"{quoted(column.name)} may hold bar.beat rather than seconds")
        is_performed = column.is_measured and column.rises and not column.is_on_a_grid(NOTE_VALUES, 10)
        return has_time or not is_performed or role not in ("bar", "beat", "label")  # the times of the beats

    def _audition_unit(self) -> str:
        for each in self.columns:
            if plain(each.name) == "time format" and each.filled and each.is_constant:
                rate = RATE.search(each.filled[0].lower().replace(" ", ""))
                return rate[0] if rate else ""
        return ""

    def _find_times(self) -> None:
        has_header = any(self.table.names)
        for one, other in pairwise(self.free):  # ELAN can write each time twice
            if one.is_clock and not other.is_clock and other.is_numeric and are_equal(paired(one, other)):
                self.give("skip", other)
        numeric = [each for each in self.free if each.is_numeric]
        rising = [each for each in numeric if each.is_measured and each.rises and not self._counts_notes(each)]
        if has_header:
            self._take_unnamed_times(rising or [each for each in numeric if unit_named(each.name) and each.rises])
        elif len(rising) > 2 and self.row_count > 4 and not is_end(rising[0], rising[1]):
            self.give("time", *rising, doubt="it has no header, and several columns rise like times")
        elif numeric:
            self._take_first_times(numeric[0], rising)
        elif self.free:
            self.give("time", self.free[0])  # the reader names the first cell that is none

    @property
    def _is_about_a_score(self) -> bool:
        return any(map(counts_in_the_score, self.table.names))

    def _counts_notes(self, column: Cells) -> bool:
        if counts_in_the_score(column.name):
            return column.is_on_a_grid(NOTE_VALUES, 10)
        return self._is_about_a_score and not unit_named(column.name) and column.is_on_a_grid(NOTE_VALUES)

    def _take_unnamed_times(self, rising: list[Cells]) -> None:
        if len(rising) > 1 and not self.having("end", "duration"):
            spans = paired(rising[0], rising[1])
            has_text = any(each.is_text for each in self.columns)
            is_forward = all(start <= end for start, end in spans)
            if not is_end(rising[0], rising[1]) and not (
                len(rising) == 2 and has_text and is_forward and (len(spans) == 1 or follow_each_other(spans))
            ):
                self.give("time", *rising, doubt=f"{len(rising)} columns rise like times, and each gives a layer")
                return
            self.give("end", rising[1])
        if rising:
            self.give("time", rising[0], doubt=f"no column is named as times, but {rising[0].title} rises like them")

    def _take_first_times(self, first: Cells, rising: list[Cells]) -> None:
        later = next((each for each in rising if each.place > first.place), None)
        if later and not first.is_measured and self.row_count > 1 and not is_end(first, later):
            is_count = first.counts or len(set(first.numbers)) < len(first.numbers)
            spans = paired(first, later)
            may_end = all(start <= end for start, end in spans) and follow_each_other(spans)
            if is_count or (not may_end and later.numbers[0] < later.numbers[-1] / 2):
                self.give("time", later, doubt=f"it has no header, and {first.title} seems to count")
                return
        others = [each for each in self.free if each.is_numeric and each is not first]
        is_alone = not any(is_end(first, each) for each in others)
        is_row_number = first.is_counter and first.numbers[0] <= 1 and first.filled[0].isdigit()
        is_bar = bool(others) and are_bar_and_beat(first, others[0])
        if ((is_row_number and is_alone) or is_bar) and self.row_count > 2 and not self.table.role:
            return
        is_unordered = self.row_count > 4 and 3 * sum(b < a for a, b in pairwise(first.numbers)) > self.row_count
        may_start = first.is_clock or any(all(a <= b for a, b in paired(first, each)) for each in others[:1])
        if is_unordered and later and not is_end(first, later):
            self.give("time", later, doubt=f"it has no header, and {first.title} does not rise as times do")
        elif not is_unordered or may_start or self.table.role or any(each.is_text for each in self.columns):
            is_position = first.counts_positions and self.row_count > 2
            self.give("time", first, doubt=f"{first.title} may hold bar.beat rather than seconds" * is_position)

    def _place_the_rest(self, start: Cells) -> None:
        has_label = any(each.filled for each in self.having("label", *_PLACES))
        if not has_label:
            has_label = self.take_bar_and_beat(self.free)
        free = [each for each in self.free if not self._numbers_rows(each) and plain(each.name) not in _TECHNICAL]
        for each in sorted(free, key=lambda each: (each.is_constant, not each.is_text, each.place < start.place)):
            is_tier = has_label and each.place == 0 and each.is_text and len(set(each.filled)) <= self.row_count / 2
            is_timed = self.having("end", "duration") or len(self.having("time")) > 1
            meaning = meaning_of(each.name)
            if not each.name and not self.having("layer") and (each.names_files or is_tier):
                self.give("layer", each)
            elif each.names_files or (meaning and meaning[0].role in TIMED_ROLES):
                continue
            elif not is_timed and each.is_measured and are_contiguous(paired(start, each)):
                self.given[each] = Column("end", self.given[start].unit)
                self.note(f"{each.title} is not named as ends, but meets the next start")
            elif not has_label and (not each.is_measured or each.positions):
                self.give("label", each)
                has_label = True
            elif each.is_measured and not self.having("value") and len(self.having("time")) == 1:
                self.give("value", each, doubt=f"{each.title} may hold times or values" * each.rises)

    def _find_harmony(self, start: Cells, file_name: str) -> None:
        """A column that is named and spelt as chords or keys has that role."""
        for role, layer_role in HARMONY_ROLES.items():
            for each in (*self.having("label"), *self.free):
                if harmony_named(name := plain(each.name)) == layer_role == harmony_role(name, each.cells):
                    self.give(role, each)
                    break
        if len(labels := self.having("label")) == 1:
            starts = start.by_row if self.given[start].unit == "s" else []
            self.note(doubt_about_harmony(file_name, labels[0].cells, starts))

    def _check_units(self, start: Cells, duration: float | None) -> None:
        unit = self.given[start].unit
        if unit == "s" and start.filled and TIME_CODE.fullmatch(start.filled[0]) and not start.is_numeric:
            self.refusal = f"{quoted(start.filled[0])} ends in frames, and their rate is not known"
        if not start.numbers:
            return
        if unit == "samples" and "frame" in plain(start.name) and start.name != "FRAME":
            self.note(f"{quoted(start.name)} was taken to count samples, but may count longer frames")
        if unit != "s" or unit_named(start.name):
            return
        are_whole = all(
            each.is_whole and each.filled[0].isdigit() for each in self.having("time", "end") if each.filled
        )
        if is_spine(start.name) and are_whole and max(start.numbers) > _MOST_LIKELY_SECONDS:
            self.given |= {each: Column(self.given[each].role, "ms") for each in self.having(*TIMED_ROLES)}
            self.note(f"{start.title} has large whole numbers, which in Humdrum are usually milliseconds")
            return
        is_label_track = not self.table.is_csv and (self.table.role or any(e.is_text for e in self.having("label")))
        if duration and 2 * sum(number > duration for number in start.numbers) > len(start.numbers):
            self.doubt = "most times lie past the recording's end, so they may not be in seconds"
        elif are_whole and (
            max(start.numbers) > (duration or 0) + _MOST_LIKELY_SECONDS or not (start.name or is_label_track)
        ):
            self.note("its times are whole numbers, so they may not be in seconds")
