"""Performances bar by bar, as CSV."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import printable
from mirviewer.common.tables import as_text_cell
from mirviewer.score.performance import Performance


def write_bar_table(path: Path, performances: Sequence[Performance]) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["file", "shift", "bar", "pass", "time", "end", "bpm", "beat", "doubtful"])
    for each in performances:
        for bar in each.bars:
            names = (as_text_cell(printable(each.file)), each.shift, as_text_cell(bar.bar), bar.pass_number)
            figures = (f"{bar.time:.3f}", f"{bar.end:.3f}", f"{bar.bpm:.2f}", f"{bar.beat:g}")
            writer.writerow([*names, *figures, "yes" if bar.is_doubtful else "no"])
    with exported_file(path) as file:
        file.write(text.getvalue().encode("utf-8-sig"))
