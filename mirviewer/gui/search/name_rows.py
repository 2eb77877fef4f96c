"""Setting names in rows so that none overlap and each stays near its place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

_LEEWAY = 0.03  # of the room: how far beside its place a name may end


@dataclass(frozen=True)
class Name:
    text: str
    left: float
    width: float  # with the gap to its neighbours
    row: int = 0
    has_hit: bool = True

    @property
    def right(self) -> float:
        return self.left + self.width


@dataclass(frozen=True)
class _Run:
    """Names that touch."""

    wishes: float  # the sum of where each would have the run begin
    count: int
    width: float

    def start(self, room: float) -> float:
        return max(0, min(self.wishes / self.count, room - self.width))


def in_rows(names: Sequence[Name], most_rows: int, room: float) -> list[Name]:
    """From left to right, each into the first row that can take it. Failing that, they take turns and are shortened."""
    rows: list[list[Name]] = [[] for _ in range(most_rows)]
    for name in names:
        row = next((row for row in rows if _stay_near([*row, name], room)), None)
        if row is None:
            rows = [list(names[first::most_rows]) for first in range(most_rows)]
            break
        row.append(name)
    return [replace(name, row=number) for number, row in enumerate(rows) for name in _spread(row, room)]


def flowed(names: Sequence[Name], room: float) -> list[Name]:
    """Like the words of a text, for names that are too many to stay near their places and must not be shortened."""
    placed: list[Name] = []
    for name in names:
        left, row = (placed[-1].right, placed[-1].row) if placed else (0, 0)
        is_full = left > 0 and left + name.width > room
        placed.append(replace(name, left=0 if is_full else left, row=row + is_full))
    return placed


def _stay_near(names: Sequence[Name], room: float) -> bool:
    return sum(name.width for name in names) <= room and all(
        abs(name.left - wish.left) <= wish.width / 2 + _LEEWAY * room
        for name, wish in zip(_spread(names, room), names, strict=True)
    )


def _spread(names: Sequence[Name], room: float) -> list[Name]:
    widths, runs = _fitted([name.width for name in names], room), list[_Run]()
    for name, width in zip(names, widths, strict=True):
        run = _Run(name.left + (name.width - width) / 2, 1, width)
        while runs and runs[-1].start(room) + runs[-1].width > run.start(room):
            before = runs.pop()
            wishes = before.wishes + run.wishes - run.count * before.width
            run = _Run(wishes, before.count + run.count, before.width + run.width)
        runs.append(run)
    placed: list[Name] = []
    for run in runs:
        left = run.start(room)
        for place in range(len(placed), len(placed) + run.count):
            placed.append(Name(names[place].text, left, widths[place]))
            left += widths[place]
    return placed


def _fitted(widths: Sequence[float], room: float) -> list[float]:
    """The longest are shortened first."""
    for done, width in enumerate(sorted(widths)):
        if width > (share := room / (len(widths) - done)):
            return [min(each, share) for each in widths]
        room -= width
    return list(widths)
