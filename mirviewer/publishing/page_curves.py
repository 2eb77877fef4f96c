"""The matching curve for the web page, a row for each recording."""

import math
from html import escape

import numpy as np

from mirviewer.common.errors import printable
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, part_of
from mirviewer.common.times import format_span, format_time
from mirviewer.common.words import counted
from mirviewer.library.search.hits import SearchResult
from mirviewer.publishing.listing import ListedHit, Listing
from mirviewer.publishing.names import Names

MOST_CURVES = 24
_POINTS = 600
_TIME_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)
_MOST_TICKS = 7


def curve_section(result: SearchResult, listing: Listing, progress: Progress) -> str:
    """Those with the best hits come first. Where a fast search has left gaps, the curve is computed now."""
    with_hits = [result.corpus.number_of[entry.hit.file] for entry in listing.entries]
    drawn = list(dict.fromkeys([*with_hits, *range(len(result.recordings))]))[:MOST_CURVES]
    renewed = {entry.recording.id: entry.recording.tags for entry in listing.entries}
    names = Names([result.recordings[number] for number in drawn], lambda each: renewed.get(each.id, each.tags))
    rows = [
        _row(result, listing, names, number, part_of(progress, done / len(drawn), (done + 1) / len(drawn)))
        for done, number in enumerate(drawn)
    ]
    if left_out := len(result.recordings) - len(drawn):
        rows.append(f'<p class="note">Not drawn: {counted(left_out, "further recording")}.</p>')
    if result.method != "exact":
        rows.append(
            '<p class="note">This was a fast search, which compares only promising places exactly. '
            "The curves above are complete, so a peak may have no hit.</p>"
        )
    return "\n".join(rows)


def _row(result: SearchResult, listing: Listing, names: Names, number: int, progress: Progress) -> str:
    """Only the outline is SVG, which is stretched to fit; text and dots are placed over it in per cent."""
    recording = result.recordings[number]
    title, subtitle = (escape(printable(name(recording.path, recording))) for name in (names.title, names.subtitle))
    duration, level = recording.duration, 100 * result.chance.strength(result.chance.clear_cost)
    step = next((step for step in _TIME_STEPS if duration / step < _MOST_TICKS), _TIME_STEPS[-1])
    times = "".join(
        f'<span class="time" style="left:{100 * time / duration:.2f}%">{format_time(time)}</span>'
        for time in range(0, math.ceil(duration), step)
    )
    hits = "".join(_marker(entry) for entry in listing.entries if entry.hit.file == recording.path)
    return (
        f'<figure><figcaption>{title} <small>{subtitle}</small></figcaption><div class="plot">'
        f'<svg viewBox="0 0 {duration:.2f} 100" preserveAspectRatio="none" role="img" aria-label="Matching curve">'
        f'<polygon points="{_outline(result, number, progress)}"/></svg>'
        f'<span class="level" style="bottom:{level:.1f}%"></span>{times}{hits}</div></figure>'
    )


def _outline(result: SearchResult, number: int, progress: Progress) -> str:
    """In seconds and per cent, downwards. Each point keeps the peak of its stretch."""
    with import_lock:
        from mirviewer.library.search.passages import whole_curve

    progress(0)
    curves = result.curves if result.curves.is_whole(number) else whole_curve(result, number, progress)
    first, stop = curves.borders[number : number + 2].tolist()
    edges = np.linspace(first, stop, min(_POINTS, stop - first) + 1).round()
    strengths = result.chance.strengths(curves.columns(edges)[0]).clip(0, 1)
    times = ((edges[:-1] + edges[1:] - 1) / 2 - first) / result.curve_rate
    points = (f"{time:.2f},{100 - 100 * strength:.1f}" for time, strength in zip(times, strengths, strict=True))
    return f"0,100 {' '.join(points)} {result.recordings[number].duration:.2f},100"


def _marker(entry: ListedHit) -> str:
    hit, duration = entry.hit, entry.recording.duration
    name = f"{f'Hit {entry.rank}' if entry.rank else 'The query'}, {format_span(hit.start, hit.end)}"
    return (
        f'<span class="passage {"query" if hit.is_query else hit.verdict}" data-rank="{entry.rank}" '
        f'style="left:{100 * hit.start / duration:.2f}%;width:{100 * (hit.end - hit.start) / duration:.2f}%">'
        f'<a class="rank" href="#hit-{entry.rank}" title="{name}" aria-label="{name}" '
        f'style="bottom:{100 * hit.strength:.1f}%">{entry.rank or "Q"}</a></span>'
    )
