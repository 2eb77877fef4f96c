"""Performances bar by bar, as CSV."""

import math
from collections.abc import Sequence
from pathlib import Path

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import printable
from mirviewer.common.tables import as_csv, as_text_cell
from mirviewer.score.following.performance import Bar, Performance

_COLUMNS = ("file", "shift", "bar", "pass", "time", "end", "bpm", "beat", "doubtful", "corrected", "held")


def write_bar_table(path: Path, performances: Sequence[Performance]) -> None:
    with exported_file(path) as file:
        file.write(as_csv(_COLUMNS, (_row(each, bar) for each in performances for bar in each.bars)))


def _row(performance: Performance, bar: Bar) -> list[object]:
    names = (as_text_cell(printable(performance.file)), performance.shift, as_text_cell(bar.bar), bar.pass_number)
    numbers = (f"{bar.time:.3f}", f"{bar.end:.3f}", "" if math.isnan(bar.bpm) else f"{bar.bpm:.2f}", f"{bar.beat:g}")
    return [*names, *numbers, bar.is_doubtful, bar.is_corrected, f"{bar.held:.3f}"]
