"""What the tidy tables share: rows as `pandas.DataFrame` takes them."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

from mirviewer.audio.info import Tags
from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import printable
from mirviewer.common.tables import as_csv, as_text_cell

Row: TypeAlias = dict[str, str | int | float | bool | None]


def performer_of(tags: Tags) -> str | None:
    return tags.conductor or tags.performer or tags.artist or None


def rounded(value: float, decimals: int) -> float | None:
    return round(float(value), decimals) + 0.0 if math.isfinite(value) else None


def write_rows(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    with exported_file(path) as file:
        file.write(as_csv(columns, (map(_cell, row.values()) for row in rows)))


def _cell(value: str | float | None) -> str | float | None:
    return as_text_cell(printable(value)) if isinstance(value, str) else value
