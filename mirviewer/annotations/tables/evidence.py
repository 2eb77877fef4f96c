"""What the cells of a column say about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from mirviewer.annotations.reading import quoted
from mirviewer.annotations.tables.cells import FILE_NAME, NANOSECONDS, as_time, is_missing

ROUNDING_SECONDS = 0.02
_POSITION = re.compile(r"(\d{1,5})[.,:]([1-9]|[12]\d|3[0-2])", re.ASCII)


@dataclass(frozen=True, eq=False)
class Cells:
    place: int
    name: str
    cells: Sequence[str]

    @property
    def title(self) -> str:
        return quoted(self.name) if self.name else f"column {self.place + 1}"

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if not is_missing(cell)]

    @cached_property
    def by_row(self) -> list[float | None]:
        return [as_time(cell) for cell in self.cells]

    @cached_property
    def numbers(self) -> list[float]:
        return [number for number in self.by_row if number is not None]

    @property
    def is_numeric(self) -> bool:
        """A mistake in a few cells is for the reader to name."""
        return bool(self.numbers) and 2 * len(self.numbers) >= len(self.filled)

    @property
    def is_text(self) -> bool:
        return bool(self.filled) and not self.is_numeric

    @property
    def is_clock(self) -> bool:
        return self.is_numeric and any(":" in cell for cell in self.filled)

    @cached_property
    def is_whole(self) -> bool:
        """`3.0` is, as pandas writes it; `3.000` was measured."""
        cells = (cell for cell, number in zip(self.cells, self.by_row, strict=True) if number is not None)
        return self.is_numeric and all(re.fullmatch(r"[-+]?\d+([.,]0)?", cell) for cell in cells)

    @property
    def is_measured(self) -> bool:
        return self.is_numeric and not self.is_whole and not self.counts_positions

    @cached_property
    def rises(self) -> bool:
        steps = [other - one for one, other in pairwise(self.numbers)]
        return self.is_numeric and (not steps or (any(steps) and 10 * sum(step < 0 for step in steps) <= len(steps)))

    @property
    def is_constant(self) -> bool:
        return len(set(self.filled)) <= 1

    @property
    def is_counter(self) -> bool:
        return self.is_whole and len(self.numbers) > 1 and all(b == a + 1 for a, b in pairwise(self.numbers))

    @cached_property
    def counts(self) -> bool:
        """As taps, the beats in a bar, or bar.beat do."""
        steps = [other in (one + 1, 0, 1) for one, other in pairwise(self.numbers)]
        return self.counts_positions or (self.is_whole and bool(steps) and 4 * sum(steps) >= 3 * len(steps))

    @cached_property
    def positions(self) -> list[tuple[int, int]]:
        """Empty unless all are bar.beat, in order but for repeats."""
        found = [(int(match[1]), int(match[2])) for cell in self.filled if (match := _POSITION.fullmatch(cell))]
        backwards = sum(other <= one for one, other in pairwise(found))
        return found if len(found) == len(self.filled) and 5 * backwards < len(found) else []

    @cached_property
    def counts_positions(self) -> bool:
        steps = [other in ((bar, beat + 1), (bar + 1, 1)) for (bar, beat), other in pairwise(self.positions)]
        return bool(steps) and 2 * sum(steps) >= len(steps) and any(beat == 1 for _, beat in self.positions)

    def is_on_a_grid(self, *grids: int) -> bool:
        """As positions in a score are, and a performance is not."""
        fits = [min(abs(number * parts - round(number * parts)) for parts in grids) for number in self.numbers]
        return not self.is_clock and 4 * sum(fit < 0.03 for fit in fits) >= 3 * len(fits)

    @property
    def has_nanoseconds(self) -> bool:
        """Sonic Visualiser and Sonic Annotator write times so, and no other numbers."""
        return bool(self.filled) and all(map(NANOSECONDS.fullmatch, self.filled))

    @property
    def names_files(self) -> bool:
        return bool(self.filled) and all(map(FILE_NAME.fullmatch, self.filled))


def paired(one: Cells, other: Cells) -> list[tuple[float, float]]:
    return [(a, b) for a, b in zip(one.by_row, other.by_row, strict=True) if a is not None and b is not None]


def lasting(starts: Cells, durations: Cells) -> list[tuple[float, float]]:
    return [(start, start + duration) for start, duration in paired(starts, durations)]


def follow_each_other(spans: list[tuple[float, float]], longest_gap: float = float("inf")) -> bool:
    """Whether at least half of them end before the next one starts, and not long before."""
    gaps = [other[0] - one[1] for one, other in pairwise(sorted(spans)) if one[1] > one[0]]
    return bool(gaps) and 2 * sum(-ROUNDING_SECONDS <= gap <= longest_gap for gap in gaps) >= len(spans) - 1


def count_meetings(spans: list[tuple[float, float]]) -> int:
    return sum(abs(other[0] - one[1]) < ROUNDING_SECONDS for one, other in pairwise(spans))


def are_contiguous(spans: list[tuple[float, float]]) -> bool:
    """A gap is held against the lengths, as the frames of a curve are themselves only milliseconds apart."""
    shortest = min((end - start for start, end in spans if end > start), default=0.0)
    return shortest > 0 and follow_each_other(spans, min(ROUNDING_SECONDS, max(shortest / 4, 0.002)))


def are_bar_and_beat(bars: Cells, beats: Cells) -> bool:
    """The beat goes up within a bar, and back where the next begins."""
    steps = list(pairwise(paired(bars, beats)))
    within = sum(one[0] == other[0] and other[1] > one[1] for one, other in steps)
    across = sum(one[0] != other[0] and other[1] <= min(one[1], 1) for one, other in steps)
    return bars.is_whole and beats.is_whole and within > 0 and 10 * (within + across) >= 9 * len(steps)


def is_end(start: Cells, other: Cells) -> bool:
    """Beyond doubt: each meets the next start, or repeats its own as Audacity's points do."""
    spans = paired(start, other)
    is_forward = 5 * sum(end < begin for begin, end in spans) <= len(spans)
    return (is_forward and are_contiguous(spans)) or (bool(spans) and all(begin == end for begin, end in spans))


def are_equal(pairs: list[tuple[float, float]]) -> bool:
    return bool(pairs) and all(abs(one - other) < ROUNDING_SECONDS for one, other in pairs)
