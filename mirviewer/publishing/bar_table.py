"""Performances bar by bar, as CSV."""

import math
from collections.abc import Sequence
from pathlib import Path

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import printable
from mirviewer.common.tables import as_csv, as_text_cell
from mirviewer.score.bar_map import Hold
from mirviewer.score.following.performance import Bar, Performance

HOLD_COLUMNS = ("held", "hold", "hold_doubtful")
_COLUMNS = ("file", "shift", "bar", "pass", "time", "end", "bpm", "beat", "doubtful", "corrected", *HOLD_COLUMNS)


def hold_cells(holds: Sequence[Hold]) -> tuple[float | None, str | None, bool | None]:
    """For `HOLD_COLUMNS`, of the fermatas and pauses that end in a row."""
    if not holds:
        return None, None, None
    kinds = " and ".join(sorted({each.kind for each in holds}))
    return round(sum(each.seconds for each in holds), 3), kinds, any(each.is_doubtful for each in holds)


def write_bar_table(path: Path, performances: Sequence[Performance]) -> None:
    with exported_file(path) as file:
        file.write(as_csv(_COLUMNS, (_row(each, bar) for each in performances for bar in each.bars)))


def _row(performance: Performance, bar: Bar) -> list[object]:
    names = (as_text_cell(printable(performance.file)), performance.shift, as_text_cell(bar.bar), bar.pass_number)
    numbers = (f"{bar.time:.3f}", f"{bar.end:.3f}", "" if math.isnan(bar.bpm) else f"{bar.bpm:.2f}", f"{bar.beat:g}")
    holds = [each for each in performance.holds if each.ends_in(bar.time, bar.end)]
    return [*names, *numbers, bar.is_doubtful, bar.is_corrected, *hold_cells(holds)]
