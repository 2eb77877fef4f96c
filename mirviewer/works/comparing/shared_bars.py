"""The bars of a passage over which its performances can be compared. A mean over other bars is that of other music."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Integers
from mirviewer.score.following.model import LEAST_TRUST
from mirviewer.works.comparing.axis import STEP_SECONDS, WorkAxis
from mirviewer.works.comparing.comparison import Comparison

_Flags: TypeAlias = NDArray[np.bool_]

_LEAST_SHARE = 0.5
_MOST_STRETCHES_NAMED = 3


@dataclass(frozen=True, eq=False)
class SharedBars:
    axis: WorkAxis
    steps: _Flags  # of the axis
    rows: _Flags  # the performances that share them
    counted: _Flags  # (members, steps): the same steps for whoever plays them all, and for the others their own

    @property
    def text(self) -> str:
        """Such as "bars 1–4 and 7–20"."""
        return _describe(self.axis, self.steps)

    def caveat(self, row: int) -> str:
        """Why that performance's figures do not stand beside the others'; empty if they do."""
        if self.rows[row] or not self.counted[row].any():
            return ""
        is_same = np.array_equal(self.counted[row], self.steps)
        return "doubtful" if is_same else f"{_describe(self.axis, self.counted[row])} only"


def shared_bars(comparison: Comparison, first: int, stop: int) -> SharedBars:
    """Those that are sure in all, leaving aside excerpts and performances that are mostly doubtful."""
    axis, is_played = comparison.axis, np.isfinite(comparison.starts)
    lines = np.union1d(axis.bar_lines[(axis.bar_lines > first) & (axis.bar_lines < stop)], [first, stop])
    played = np.logical_and.reduceat(is_played[:, :stop], lines[:-1], axis=1)
    opens = played & (comparison.start_trust[:, lines[:-1]] >= LEAST_TRUST)
    closes = played & (comparison.end_trust[:, lines[1:] - 1] >= LEAST_TRUST)
    sure = opens & closes
    rows = _comparable(played, sure, axis.places[lines[:-1]])
    by_all, bars, opens, closes = (
        np.asarray(each[rows].all(axis=0) & rows.any()) for each in (played, sure, opens, closes)
    )
    if bars.sum() < _LEAST_SHARE * by_all.sum():  # among many, nearly every bar is doubtful in someone's
        bars = _bridged(by_all, opens, closes)
    if not bars.any():
        bars, rows = played[played.sum(axis=1).argmax()], np.zeros_like(rows)

    def steps_of(flags: _Flags) -> _Flags:
        return np.pad(np.repeat(flags, np.diff(lines)), (first, len(axis) - stop))

    within = steps_of(np.ones_like(bars))
    steps, counted = steps_of(bars) if bars.any() else within, is_played & within
    for row in range(len(sure)):
        if is_played[row, steps].all():
            counted[row] = steps
        elif sure[row].any():
            counted[row] = steps_of(sure[row])
    return SharedBars(axis, steps, rows, counted)


def _comparable(played: _Flags, sure: _Flags, places: Integers) -> _Flags:
    """The most complete, and each that leaves half of its bars to all. Failing that, each that leaves two."""

    def size(bars: _Flags) -> int:
        return len(np.unique(places[bars]))  # who leaves out a repeat lacks no music

    is_sound = sure.any(axis=1) & (sure.sum(axis=1) >= _LEAST_SHARE * played.sum(axis=1))
    order = sorted(np.flatnonzero(is_sound).tolist(), key=lambda row: -size(played[row]))
    rows = np.zeros(len(played), bool)
    for least in (_LEAST_SHARE * size(played[order[0]]), 2) if order else ():
        bars = played[order[0]]
        for row in order:
            rows[row] = row == order[0] or size(bars & played[row]) >= least
            bars = bars & played[row] if rows[row] else bars
        if rows.sum() > 1:
            break
    return rows


def _bridged(played: _Flags, opens: _Flags, closes: _Flags) -> _Flags:
    """Each stretch from its first sure bar line to its last. A wrong line between them does not change its length."""
    bars = np.zeros_like(played)
    for first, stop in _stretches(played):
        after, before = np.logical_or.accumulate(opens[first:stop]), np.logical_or.accumulate(closes[first:stop][::-1])
        bars[first:stop] = after & before[::-1]
    return bars


def _stretches(flags: _Flags) -> list[list[int]]:
    return list(np.flatnonzero(np.diff(np.pad(flags, 1))).reshape(-1, 2).tolist())


def _describe(axis: WorkAxis, steps: _Flags) -> str:
    stretches = _stretches(steps)
    if len(stretches) > _MOST_STRETCHES_NAMED:
        first, stop = stretches[0][0], stretches[-1][1]
        lines = axis.bar_lines[(axis.bar_lines >= first) & (axis.bar_lines < stop)]
        lack = f"{STEP_SECONDS * (~steps[first:stop]).sum()} s" if axis.basis == "time" else (~steps[lines]).sum()
        return f"{axis.describe(first, stop)}, less {lack} doubtful or omitted"
    texts = [axis.describe(*each) for each in stretches]
    if len(texts) == 1:
        return texts[0]
    if axis.basis == "time":
        texts = [*(each.removesuffix(" of the reference") for each in texts[:-1]), texts[-1]]
    elif any("," in each or " to " in each for each in texts):
        return "; ".join(texts)
    else:
        texts = [each.partition(" ")[2] for each in texts]
        texts[0] = f"bars {texts[0]}"
    return f"{', '.join(texts[:-1])} and {texts[-1]}"
