"""Some bars of a work in every performance, as one HTML page that needs no other file and no network."""

import math
import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from string import Template

import numpy as np

from mirviewer.audio.safe_export import check_file, exported_file
from mirviewer.common.arrays import Doubles
from mirviewer.common.errors import FileError, printable
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.resources import RESOURCES
from mirviewer.common.times import format_span, format_time
from mirviewer.common.words import counted
from mirviewer.library.search.hits import Passage
from mirviewer.publishing.page import players_for
from mirviewer.works.comparing.axis import Level, WorkAxis
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.statistics import statistics_by, statistics_of_passage

_FEWEST_BARS = 6  # or the curves go by beat
_MOST_BAR_NUMBERS = 9


def write_work_page(
    path: Path,
    title: str,
    comparison: Comparison,
    passage: tuple[int, int],
    names: Mapping[int, str],
    progress: Progress = no_progress,
) -> list[FileError]:
    """`names` has the rows in their order. Gives the recordings that could not be read; those have no sound."""
    check_file(path)
    axis, whole = comparison.axis, statistics_of_passage(comparison, *passage)
    spans = {row: span for row in names if (span := comparison.span_of(row, *passage))}
    players, problems = players_for(
        [Passage(comparison.members[row].recording.path, *span) for row, span in spans.items()], progress
    )
    player_of, (curves, legend) = dict(zip(spans, players, strict=True)), _curves(comparison, passage)
    cards = []
    for number, (row, name) in enumerate(names.items(), 1):
        body = "<p>It does not play this passage.</p>"
        if row in spans:
            tempo = axis.describe_tempo(whole.tempo[row, 0]) if np.isfinite(whole.tempo[row, 0]) else ""
            caveat = whole.shared[0].caveat(row)
            facts = [format_span(*spans[row], 1), tempo, caveat]
            body = f"<p>{escape(' · '.join(filter(None, facts)))}</p>{player_of[row]}{curves[row]}"
        heading = f'<span class="rank">{number}</span><h3>{escape(printable(name))}</h3>'
        cards.append(f'<article id="hit-{number}" class="query">{heading}{body}</article>')
    reference = f" The reference is {names[0]}." if axis.basis == "time" else ""
    over = f" Mean tempi are those of {whole.shared[0].text}."
    frame = re.sub(
        r"(?s)<main>.*</main>", '<main class="work">\n$cards\n</main>', (RESOURCES / "page.html").read_text("utf-8")
    )
    page = Template(frame).substitute(
        title=escape(printable(f"{title}, {axis.describe(*passage)}")),
        summary=escape(printable(f"{counted(len(names), 'performance')}.{reference}{over} {legend}")),
        cards="\n".join(cards),
    )
    with exported_file(path) as file:
        file.write(page.encode())
    return problems


def _curves(comparison: Comparison, passage: tuple[int, int]) -> tuple[list[str], str]:
    """A small picture for each row, all to one scale, and what they show."""
    axis, (first, stop) = comparison.axis, passage
    level: Level = "bar" if np.sum((axis.bar_lines >= first) & (axis.bar_lines < stop)) >= _FEWEST_BARS else "beat"
    measures = statistics_by(comparison, level)
    inside = (measures.firsts >= first) & (measures.stops <= stop)
    tempi, median = measures.sure("tempo")[:, inside], measures.quartiles["tempo"][1, inside]
    if not np.isfinite(tempi).any():
        return [""] * len(tempi), ""
    low, high = np.floor(np.nanmin(tempi)), np.floor(np.nanmax(tempi)) + 1
    across = 100 * ((measures.firsts + measures.stops)[inside] / 2 - first) / (stop - first)

    def path(values: Doubles, kind: str) -> str:
        heights, moves = 100 * (high - values) / (high - low), np.isnan(np.append(np.nan, values[:-1]))
        points = zip(moves, across, heights, strict=True)
        steps = (f"{'M' if move else 'L'}{x:.2f},{y:.1f}h0" for move, x, y in points if np.isfinite(y))
        return f'<path class="{kind}" d="{"".join(steps)}"/>'

    opening = '<svg class="tempo" viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label="Tempo">'
    legend = (
        f"Each curve is the tempo {axis.describe_level(level)}, from {axis.describe_tempo(low)} at the bottom to "
        f"{axis.describe_tempo(high)} at the top, over the median of all in grey. What is doubtful is left out."
    )
    ruler = _ruler(axis, first, stop)
    return [f"{opening}{path(median, 'median')}{path(each, 'own')}</svg>{ruler}" for each in tempi], legend


def _ruler(axis: WorkAxis, first: int, stop: int) -> str:
    """Some bar lines with their numbers, or without bars the reference's times."""
    lines = axis.bar_lines[(axis.bar_lines >= first) & (axis.bar_lines < stop)].tolist()
    ticks: list[str] = []
    for step in lines[:: max(1, math.ceil(len(lines) / _MOST_BAR_NUMBERS))]:
        label = (
            format_time(axis.seconds_at(step)) if axis.basis == "time" else f"{'bar ' * (not ticks)}{axis.bars[step]}"
        )
        ticks.append(
            f'<span style="left:{100 * (step - first) / (stop - first):.2f}%">{escape(printable(label))}</span>'
        )
    return f'<div class="ruler">{"".join(ticks)}</div>'
