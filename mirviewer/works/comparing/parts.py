"""Which performances play only a part of a passage, so that their mean tempo is that of other music."""

import numpy as np

from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.statistics import statistics_of_passage


def part_played(comparison: Comparison, row: int, first: int, stop: int) -> str:
    """Such as "bars 1–40 only", if it begins later or ends earlier. Who leaves out a repeat lacks nothing."""
    axis, (start, end) = comparison.axis, _played(comparison, row, first, stop)
    part = axis.describe(start, end)
    return "" if part == axis.describe(first, stop) else f"{part} only"


def shared_passage(comparison: Comparison, first: int, stop: int) -> tuple[int, int]:
    """The whole bars of it that all play, leaving aside those that are doubtful there, such as excerpts."""
    measures = statistics_of_passage(comparison, first, stop)
    rows = np.flatnonzero(np.isfinite(measures.sure("tempo")[:, 0])).tolist()
    parts = [(first, stop), *(_played(comparison, row, first, stop) for row in rows)]
    lines = np.union1d(comparison.axis.bar_lines, [first, stop])
    lines = lines[(lines >= max(start for start, _ in parts)) & (lines <= min(end for _, end in parts))]
    return (int(lines[0]), int(lines[-1])) if len(lines) > 1 else (first, stop)


def _played(comparison: Comparison, row: int, first: int, stop: int) -> tuple[int, int]:
    """An end of the passage counts as played if it is in another pass."""
    steps, places = first + np.flatnonzero(np.isfinite(comparison.starts[row, first:stop])), comparison.axis.places
    if not len(steps):
        return first, stop
    has_start, has_end = np.isin(places[[first, stop - 1]], places[steps])
    return first if has_start else int(steps[0]), stop if has_end else int(steps[-1]) + 1
