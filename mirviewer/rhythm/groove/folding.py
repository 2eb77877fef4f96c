"""Hits on a grid of steps: how they repeat, and their pattern (§4.3.2-4.3.4). Arrays are (instruments, steps)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.rhythm.groove.kit import Drums

Cells: TypeAlias = NDArray[np.bool_]

SHORTEST_PATTERN, LONGEST_PATTERN = 4, 64

_SHARED_HIT, _SHARED_REST, _MISMATCH = 1, 0.1, -1
_NEARLY_BEST = 0.95


@dataclass(frozen=True, eq=False)
class Fold:
    instruments: tuple[str, ...]
    counts: Integers  # in how many of the repeats each step is struck (Eq. 4.23)
    repeats: int

    @property
    def shares(self) -> Doubles:
        return self.counts / max(self.repeats, 1)

    @property
    def core(self) -> Cells:
        """What is played in most repeats. The rest are fills and variations (Eq. 4.24)."""
        return self.counts > self.repeats / 2

    @property
    def steady_instruments(self) -> tuple[str, ...]:
        return tuple(name for name, row in zip(self.instruments, self.core, strict=True) if row.any())

    @property
    def regularity(self) -> float:
        """The share of the hits that belong to the core (Eq. 4.28)."""
        return float(self.counts[self.core].sum() / max(self.counts.sum(), 1))

    def row(self, *instruments: str) -> Doubles:
        """For each step, the share of repeats in which the busiest of these instruments strikes it."""
        rows = [place for place, name in enumerate(self.instruments) if name in instruments]
        return np.asarray(self.shares[rows].max(axis=0, initial=0))

    def rotated(self, first_step: int) -> "Fold":
        return Fold(self.instruments, np.roll(self.counts, -first_step, axis=1), self.repeats)


def quantise(drums: Drums, steps: Doubles) -> Cells:
    """A row for each of `drums.instruments`. Hits in a gap of the grid, or beyond its ends, are left out."""
    cells = np.zeros((len(drums.instruments), len(steps)), bool)
    if len(steps) < 2:
        return cells
    for row, instrument in zip(cells, drums.instruments, strict=True):
        times = drums.hits_of(instrument)[0]
        nearest = np.searchsorted((steps[:-1] + steps[1:]) / 2, times)
        row[nearest[np.abs(times - steps[nearest]) <= 0.75 * np.median(np.diff(steps))]] = True
    return cells


def repetition(cells: Cells) -> Doubles:
    """How like themselves the hits are 1, 2, 3 … steps later, from 0 to 1 (Eq. 4.22)."""
    worth = np.array([_SHARED_REST, _MISMATCH, _SHARED_HIT])
    hits = cells.astype(np.int8)
    lags = range(1, min(LONGEST_PATTERN, cells.shape[1] // 2) + 1) if len(cells) else range(0)
    similarity = np.array([worth[hits[:, lag:] + hits[:, :-lag]].mean() for lag in lags])
    if not len(similarity) or np.ptp(similarity) < 1e-9:
        return np.ones(len(similarity))
    return np.asarray((similarity - similarity.min()) / np.ptp(similarity))


def pattern_length(similarity: Doubles, among: Sequence[int] | None = None, slack: float = _NEARLY_BEST) -> int | None:
    """The shortest length that repeats nearly as well as any. None if the hits are too few to tell."""
    lengths = [each for each in among or range(SHORTEST_PATTERN, LONGEST_PATTERN + 1) if each <= len(similarity)]
    best = max((similarity[each - 1] for each in lengths), default=0)
    return next((each for each in lengths if similarity[each - 1] >= slack * best), None)


def fold(instruments: tuple[str, ...], cells: Cells, length: int, starts: Integers | None = None) -> Fold:
    """Sums the repeats that begin at `starts`, or else one after the other. Those without a hit do not count."""
    if starts is None:
        starts = np.arange(0, cells.shape[1] - length + 1, length)
    repeats = cells[:, starts[:, None] + np.arange(length)]
    return Fold(instruments, repeats.sum(axis=1), int(repeats.any(axis=(0, 2)).sum()))


def downbeat_scores(folded: Fold, steps_per_beat: int) -> Doubles:
    """A bar tends to begin with the kick and much else, one and three beats before the snare (§4.5.1)."""
    low = folded.row("kick" if "kick" in folded.instruments else "tom")
    snare = folded.row("snare" if "snare" in folded.instruments else "claps")
    backbeat = (np.roll(snare, -steps_per_beat) + np.roll(snare, -3 * steps_per_beat)) / 2
    return np.asarray(low + folded.shares.mean(axis=0) + backbeat)
