"""The bars and beats of one recording, whether a score or a numbered layer gives them."""

import re
from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from statistics import mode
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import Span
from mirviewer.common.words import ordinal
from mirviewer.score.bar_range import UPBEAT_BAR, BarRange

_SAME_TIME = 0.006  # selections are rounded to hundredths
_MOST_CITED_STRETCHES = 3
_HELD_SHARE = 0.2  # of a beat
_COLUMNS = ("times", "ends", "beats", "passes", "quarters", "units", "is_doubtful")


class Position(NamedTuple):
    bar: str
    beat: int  # 0 where only the bar lines are known
    pass_number: int  # 0 for a place that is played only once
    is_doubtful: bool
    is_upbeat: bool = False  # to bar 1

    @property
    def short(self) -> str:
        place = "upbeat" if self.is_upbeat else f"b. {self.bar}{f'.{self.beat}' if self.beat else ''}"
        return f"{place}{'?' * self.is_doubtful}"

    def __str__(self) -> str:
        beat = f", beat {self.beat}" if self.beat else ""
        place = "upbeat to bar 1" if self.is_upbeat else f"bar {self.bar}{beat}"
        return f"{'about ' * self.is_doubtful}{place}{_time_words(self.pass_number)}"


@dataclass(frozen=True)
class Hold:
    """Time that belongs to no tempo: from where a chord is struck or a rest begins to where the music goes on."""

    kind: Literal["fermata", "pause"]  # a pause has no sign: a silent bar, or a wait of the performer's own
    bar: str  # in which it ends
    pass_number: int
    time: float
    end: float
    is_doubtful: bool = False
    is_corrected: bool = False  # the user has set one of its ends

    @property
    def seconds(self) -> float:
        return self.end - self.time

    def __str__(self) -> str:
        return f"{self.kind} of {'about ' * self.is_doubtful}{self.seconds:.1f} s"

    @property
    def short(self) -> str:
        return f"{self.seconds:.1f} s{'?' * self.is_doubtful}"

    def ends_in(self, start: float, end: float) -> bool:
        return start < self.end - _SAME_TIME <= end


def are_held(starts: Doubles, ends: Doubles, holds: Iterable[Hold]) -> NDArray[np.bool_]:
    """For each span, whether a fermata or a pause lengthens it."""
    is_held = np.zeros(len(starts), bool)
    for hold in holds:
        shared = ends.clip(max=hold.end) - starts.clip(min=hold.time)
        is_held |= shared > _HELD_SHARE * (ends - starts).clip(max=hold.seconds)
    return is_held


@dataclass(frozen=True, eq=False)
class BarMap:
    """An entry for each beat, in the order played."""

    times: Doubles
    ends: Doubles  # the next beat's time, unless the music breaks off
    bars: tuple[str, ...]  # as printed
    beats: Integers  # from 1, which is at a bar line
    passes: Integers  # from 1: how often this place has been played by now
    quarters: Doubles  # how many quarter notes pass until `ends`; NaN where that is not known
    units: Doubles  # the counted note value in quarters, such as 1.5 in 6/8; NaN where that is not known
    is_doubtful: NDArray[np.bool_]
    source: str = ""  # the score's title or the layer's name
    corrected: frozenset[float] = frozenset()  # those of the times that the user has set
    holds: tuple[Hold, ...] = ()

    @cached_property
    def is_held(self) -> NDArray[np.bool_]:
        return are_held(self.times, self.ends, self.holds)

    @cached_property
    def has_beats(self) -> bool:
        """As opposed to bar lines only."""
        return bool((self.beats > 1).any())

    @cached_property
    def downbeats(self) -> Integers:
        """Their rows."""
        return np.flatnonzero(self.beats == 1)

    @cached_property
    def numbers(self) -> Doubles:
        """Of the bars; of "12a", 12."""
        return np.array([_number_of(bar) for bar in self.bars])

    @cached_property
    def breaks_off(self) -> NDArray[np.bool_]:
        """For each beat, whether no other follows at once."""
        return np.asarray(self.ends < np.append(self.times[1:], np.inf) - _SAME_TIME, np.bool_)

    def __getitem__(self, rows: Integers) -> "BarMap":
        columns = {name: getattr(self, name)[rows] for name in _COLUMNS}
        return replace(self, bars=tuple(self.bars[row] for row in rows), **columns)

    def first_time(self, rows: Integers) -> Integers:
        """Those of the rows that repeat no other."""
        names, least = [(self.bars[row], self.beats[row]) for row in rows], dict[tuple[str, int], int]()
        for name, number in zip(names, self.passes[rows].tolist(), strict=True):
            least[name] = min(number, least.get(name, number))
        return rows[np.flatnonzero(self.passes[rows] == [least[name] for name in names])]

    def row_at(self, time: float) -> int | None:
        row = int(np.searchsorted(self.times, time + _SAME_TIME)) - 1
        return row if row >= 0 and time < self.ends[row] else None

    def position_at(self, time: float) -> Position | None:
        if (row := self.row_at(time)) is None:
            return None
        beat = int(self.beats[row]) if self.has_beats else 0
        return Position(self.bars[row], beat, self._pass_at(row), bool(self.is_doubtful[row]), self._is_upbeat(row))

    def rows_in(self, start: float, end: float) -> range:
        """The beats that a span covers, without one at either end that it merely grazes."""
        first, stop = int(np.searchsorted(self.ends, start, "right")), int(np.searchsorted(self.times, end))
        share = 0.5 if self.has_beats else 0.125
        if stop - first > 1 and self.ends[first] - start < share * (self.ends[first] - self.times[first]):
            first += 1
        if stop - first > 1 and end - self.times[stop - 1] < share * (self.ends[stop - 1] - self.times[stop - 1]):
            stop -= 1
        return range(first, stop)

    def tempo_in(self, start: float, end: float) -> tuple[float, float] | None:
        """The mean tempo of the sure beats that are not held, and the note that counts most of them, in quarters."""
        rows = np.array(self.rows_in(start, end), int)
        rows = rows[~(self.is_doubtful | self.is_held | self.breaks_off | np.isnan(self.units))[rows]]
        if (seconds := float((self.ends - self.times)[rows].sum())) <= 0:
            return None
        unit = mode(self.units[rows].tolist())
        return 60 * float(self.quarters[rows].sum()) / unit / seconds, unit

    def cite(self, start: float, end: float, *, short: bool = False) -> str:
        """Such as "bars 57–64, second time", or "b. 57–64 (2nd)". Empty if most of the span has no bars."""
        rows = self.rows_in(start, end)
        covered = self.ends[rows.start : rows.stop].clip(max=end) - self.times[rows.start : rows.stop].clip(min=start)
        if not rows or (len(rows) > 1 and covered.sum() < (end - start) / 3):
            return ""
        if self._is_upbeat(rows[0]) and self._after_upbeat(rows[0]) > rows[-1]:
            position = self.position_at(float(self.times[rows[0]]))
            return position.short if position and short else str(position or "")
        jumps = self._jumps[(self._jumps > rows.start) & (self._jumps < rows.stop)].tolist()
        stretches = list(pairwise([rows.start, *jumps, rows.stop]))
        if len(stretches) > _MOST_CITED_STRETCHES:
            bars = [self.bars[row] for row in rows if not self._is_upbeat(row)]
            low, high = (pick(bars, key=_number_of) for pick in (min, max))
            texts = [f"{low}–{high}{'' if short else ', not straight through'}"]
        else:
            texts = [self._cite_stretch(first, stop - 1, short, len(stretches) == 1) for first, stop in stretches]
        is_doubtful = bool(self.is_doubtful[rows[0]] or self.is_doubtful[rows[-1]])
        if short:
            return f"b. {', '.join(texts)}{'?' * is_doubtful}"
        is_one = len(stretches) == 1 and self.bars[self._after_upbeat(rows[0])] == self.bars[rows[-1]]
        return f"{'about ' * is_doubtful}{'bar' if is_one else 'bars'} {', then '.join(texts)}"

    def find(self, wanted: BarRange, near: float = 0.0) -> Span:
        """Where numbers begin anew, as in a CD image, the nearest. Raises ValueError with the cause."""
        starts = self._entries_of(wanted.first)
        self._entries_of(wanted.last)
        most = max(int(self.passes[row]) for row in starts)
        if not (starts := [row for row in starts if self.passes[row] == (wanted.pass_number or 1)]):
            times = {1: "once", 2: "twice"}.get(most, f"{most} times")
            raise ValueError(f"Bar {wanted.first} is played only {times} in this recording")
        piece = bisect(self._openings, max(int(np.searchsorted(self.times, near, "right")) - 1, 0))
        first = min(starts, key=lambda row: abs(bisect(self._openings, row) - piece))
        last = next((row for row in self._entries_of(wanted.last) if row >= first), None)
        if last is None:
            raise ValueError(f"Bar {wanted.last} is not played after bar {wanted.first}")
        if not wanted.pass_number:  # bars 7–10 lead on from the repeat, and do not include it
            first = max(row for row in self._entries_of(wanted.first) if first <= row <= last)
        stop = self._entries[bisect(self._entries, last)]
        return float(self.times[first]), float(self.ends[stop - 1])

    @cached_property
    def _entries(self) -> list[int]:
        """The rows at which a bar is entered, and the number of rows."""
        changes = (row for row, (one, other) in enumerate(pairwise(self.bars), 1) if one != other)
        return sorted({0, *changes, *self.downbeats.tolist(), len(self.bars)})

    @cached_property
    def _jumps(self) -> Integers:
        """The rows at which the music goes back, or goes on after a cut."""
        steps = np.diff(self.numbers)
        return np.flatnonzero((steps < 0) | (steps > 3) | (self.breaks_off[:-1] & (steps > 1))) + 1

    @cached_property
    def _openings(self) -> list[int]:
        """The rows at which a piece or movement begins: its numbers go back, and yet nothing is repeated."""
        back = (row for row in self._jumps.tolist() if self.numbers[row] < self.numbers[row - 1])
        return [0, *(row for row in back if self.passes[row] == 1)]

    @cached_property
    def _repeated(self) -> set[tuple[int, str, int]]:
        return {self._place_of(row) for row in np.flatnonzero(self.passes > 1).tolist()}

    def _place_of(self, row: int) -> tuple[int, str, int]:
        return bisect(self._openings, row), self.bars[row], int(self.beats[row])

    def _pass_at(self, row: int) -> int:
        return int(self.passes[row]) if self._repeated and self._place_of(row) in self._repeated else 0

    def _is_upbeat(self, row: int) -> bool:
        """A whole bar that is numbered 0 is none."""
        return self.bars[row] == UPBEAT_BAR and bool(self.beats[self._entries[bisect(self._entries, row) - 1]] > 1)

    def _after_upbeat(self, row: int) -> int:
        return self._entries[bisect(self._entries, row)] if self._is_upbeat(row) else row

    def _entries_of(self, bar: str) -> list[int]:
        if rows := [row for row in self._entries[:-1] if self.bars[row].casefold() == bar.casefold()]:
            return rows
        low, high = min(self.bars, key=_number_of), max(self.bars, key=_number_of)
        if _number_of(low) < _number_of(bar) < _number_of(high):
            raise ValueError(f"Bar {bar} was not found in this recording")
        raise ValueError(f"There is no bar {bar}: this recording has bars {low}–{high}")

    def _cite_stretch(self, first: int, last: int, short: bool, is_alone: bool) -> str:
        if (full := self._after_upbeat(first)) > last:
            return "upbeat"
        bars = self.bars[full] if self.bars[full] == self.bars[last] else f"{self.bars[full]}–{self.bars[last]}"
        # The first bar may be only an upbeat, on the other side of a repeat sign.
        of_next_bar = self._pass_at(min(self._entries[bisect(self._entries, first)], last))
        number = of_next_bar and (self._pass_at(first) or of_next_bar)
        if short:
            return f"{bars} ({ordinal(number, short=True)})" if number > 1 and is_alone else bars
        return f"{bars}{' with upbeat' * (full > first)}{_time_words(number)}"


def joined(maps: Sequence[BarMap]) -> BarMap:
    """Of several pieces in one recording. Where two claim the same music, the earlier in the list has it."""
    kept: list[tuple[BarMap, Integers]] = []
    for each in maps:
        is_free = np.ones(len(each.times), bool)
        for other, _ in kept:
            is_free &= (each.ends <= other.times[0]) | (each.times >= other.ends[-1])
        if is_free.mean() > 0.5:
            kept.append((each, np.flatnonzero(is_free)))
    if len(kept) == 1:
        return kept[0][0]
    kept.sort(key=lambda pair: pair[0].times[0])
    order = np.argsort(np.concatenate([each.times[rows] for each, rows in kept]), kind="stable")
    columns = {name: np.concatenate([getattr(each, name)[rows] for each, rows in kept])[order] for name in _COLUMNS}
    bars = [each.bars[row] for each, rows in kept for row in rows]
    source, corrected = "; ".join(each.source for each, _ in kept), frozenset().union(*(m.corrected for m, _ in kept))
    holds = tuple(h for each, rows in kept for h in each.holds if each.row_at(h.time) in rows.tolist())
    return BarMap(bars=tuple(bars[row] for row in order), source=source, corrected=corrected, holds=holds, **columns)


def _number_of(bar: str) -> float:
    """Of "12a", 12."""
    match = re.match(r"-?\d+", bar)
    return float(match[0]) if match else np.nan


def _time_words(pass_number: int) -> str:
    return f", {ordinal(pass_number)} time" if pass_number else ""
