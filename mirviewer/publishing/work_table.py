"""The performances of a work as a tidy table: a row for each performance and beat, bar or section."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from mirviewer.audio.info import Tags
from mirviewer.common.errors import printable
from mirviewer.common.times import format_time
from mirviewer.library.recording import Recording
from mirviewer.publishing.bar_table import HOLD_COLUMNS, hold_cells
from mirviewer.publishing.names import Names
from mirviewer.publishing.tidy import Row, performer_of, rounded, write_rows
from mirviewer.publishing.years import year_of
from mirviewer.works.comparing.axis import Level
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.shared_bars import shared_bars
from mirviewer.works.comparing.statistics import statistics_by

COLUMNS = (
    *("work", "performance", "performer", "year", "file", "position", "section", "bar", "pass", "beat"),
    *("reference_time", "time", "duration", "tempo", "tempo_unit", "relative_tempo", "loudness"),
    *("confidence", "doubtful", "corrected", "shared", "shared_bars", *HOLD_COLUMNS),
)
_UNITS = {0.25: "sixteenth", 0.5: "eighth", 0.75: "dotted eighth", 1: "quarter", 1.5: "dotted quarter", 2: "half"}
_UNITS |= {3: "dotted half", 4: "whole"}


def performance_names(comparison: Comparison, names: Names) -> list[str]:
    """No two are the same, even where one recording plays the work twice."""
    short = [printable(each) for each in names.short([member.recording for member in comparison.members])]
    return [
        name if short.count(name) == 1 else f"{name} ({short[: row + 1].count(name)}, {format_time(member.start)})"
        for row, (name, member) in enumerate(zip(short, comparison.members, strict=True))
    ]


def unit_name(comparison: Comparison) -> str:
    """In words: "quarter", or for a layer "beat" or "bar"."""
    axis = comparison.axis
    return _UNITS.get(axis.unit, axis.counted) if axis.unit else axis.counted.removesuffix("s")


def work_rows(work: str, comparison: Comparison, level: Level, tags_of: Callable[[Recording], Tags]) -> Iterator[Row]:
    """With the keys of `COLUMNS`. What is not known is None."""
    axis, measures = comparison.axis, statistics_by(comparison, level)
    names = Names([member.recording for member in comparison.members], tags_of)
    sections = {step: each.name for each in axis.sections for step in range(each.first, each.stop)}
    whole = shared_bars(comparison, 0, len(axis))
    texts = [each.text for each in measures.shared] or [whole.text] * len(measures.firsts)
    has_bars, unit = bool(axis.bars), unit_name(comparison) or None
    for row, (member, name) in enumerate(zip(comparison.members, performance_names(comparison, names), strict=True)):
        tags = names.tags(member.recording)
        who = (
            work,
            name,
            performer_of(tags),
            year_of(member.recording.path, tags),
        )
        for group in np.flatnonzero(np.isfinite(measures.starts[row])).tolist():
            step, cell = int(measures.firsts[group]), (row, group)
            place = (axis.bars[step], axis.passes[step], axis.beats[step], None) if has_bars else None
            values = (
                *(*who, printable(member.recording.path), group + 1, sections.get(step)),
                *(place or (None, None, None, axis.seconds_at(step))),
                *(rounded(measures.starts[cell], 3), rounded(measures.durations[cell], 3)),
                *(rounded(measures.tempo[cell], 2) if has_bars else None, unit),
                *(rounded(measures.relative_tempo[cell], 1), rounded(measures.loudness[cell], 1)),
                *(rounded(measures.confidence[cell], 2), bool(measures.is_doubtful[cell])),
                measures.starts[cell] in comparison.corrected.get(member, ()),
                bool(measures.shared[group].rows[row] if measures.shared else whole.rows[row] and whole.steps[step]),
                texts[group],
                *hold_cells(measures.holds.get(cell, ())),
            )
            yield dict(zip(COLUMNS, values, strict=True))


def write_work_table(path: Path, rows: Iterable[Row]) -> None:
    write_rows(path, COLUMNS, rows)
