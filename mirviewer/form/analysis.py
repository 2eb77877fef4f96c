"""From a recording's pitch energies to its form."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.note_levels import note_levels, peak_decibels
from mirviewer.form.borders import ALLOWED, FORBIDDEN, FORCED, find_borders, summed
from mirviewer.form.families import labels_of
from mirviewer.form.frames import frames_of
from mirviewer.form.model import SILENCE, Form, Part
from mirviewer.form.repeats import togetherness
from mirviewer.form.signs import shared_bars, signed_borders
from mirviewer.harmony.analysis import interpret
from mirviewer.harmony.network import weigh
from mirviewer.score.following.model import Following

_SHORTEST_SECONDS, _LEAST_MUSIC = 12, 0.3  # the share of the time that has chords or a tune
_SILENT_DB, _SHORTEST_SILENCE = -50, 2.5
_MIDDLE_SCALE, _COARSE_SCALE, _FRAMES_PER_SCALE = 1.7, 3.5, 200
_CHORD_REACH_SECONDS, _BAR_REACH_SECONDS, _EDGE_FRAMES = 0.6, 6, 6


def find_form(
    energies: Floats,
    duration: float,
    bar_lines: Sequence[float] = (),
    followings: Sequence[Following] = (),
    progress: Progress = no_progress,
) -> Form:
    """Parts begin at `bar_lines` where there are any. Speech and noise have no form."""
    levels, evidence = note_levels(energies), weigh(energies, part_of(progress, 0, 0.3))
    harmony, (first, stop) = (
        interpret(evidence, duration, part_of(progress, 0.3, 0.4)),
        _sounding(peak_decibels(levels)),
    )
    seconds = (stop - first) / FRAME_RATE
    if seconds < _SHORTEST_SECONDS or harmony.key_fits[-1, -1] < _LEAST_MUSIC * seconds:
        return ()
    frames = frames_of(levels[first:stop], evidence.notes[first:stop])
    sums = summed(togetherness(frames, part_of(progress, 0.4, 0.8)))
    times = (first + frames.hop * np.arange(len(sums))) / FRAME_RATE
    times[-1] = duration if stop == len(levels) else stop / FRAME_RATE
    rules = _rules(times, [each.start for each in harmony.chords], bar_lines, signed_borders(followings))

    def labelled(borders: Integers, level: int) -> tuple[Integers, list[str]]:
        progress(0.9)
        return borders, labels_of(frames.pitches, borders, shared_bars(followings, times[borders]), level)

    found, form = (
        [labelled(each, n) for n, each in enumerate(_nested(sums, rules, times, bar_lines, followings), 1)],
        [],
    )
    if len(found) > 1 and (rules == FORCED).sum() == 2 and len(returns := _returns(found[0][1], *found[1])):
        found[0] = returns, ["A", *["A'"] * (len(returns) - 2)]
    for level, (borders, labels) in enumerate(found, 1):
        spans = pairwise([0.0, *times[borders].round(3).tolist()[:-1], float(times[-1]), duration])
        named = zip(spans, [SILENCE, *labels, SILENCE], strict=True)
        form.append(tuple(Part(start, end, label, level) for (start, end), label in named if end > start))
    return tuple(form)


def _returns(coarse: Sequence[str], borders: Integers, labels: Sequence[str]) -> Integers:
    """Where nothing recurs on the `coarse` level, the opening's returns divide better, as in a period or a sonata."""
    families = [each.rstrip("'") for each in labels]
    rows = [row for row, (before, own) in enumerate(pairwise(families), 1) if own == families[0] != before]
    is_flat = len({each.rstrip("'") for each in coarse}) == len(coarse)
    return borders[[0, *rows, -1]] if rows and is_flat else borders[:0]


def _sounding(decibels: Doubles) -> tuple[int, int]:
    """A short silence belongs to the part beside it."""
    heard, least = np.flatnonzero(decibels > _SILENT_DB), _SHORTEST_SILENCE * FRAME_RATE
    first, stop = (int(heard[0]), int(heard[-1]) + 1) if len(heard) else (0, 0)
    return first * (first >= least), stop if len(decibels) - stop >= least else len(decibels)


def _rules(times: Doubles, chords: Sequence[float], bar_lines: Sequence[float], signs: Sequence[float]) -> Integers:
    """This moves the `times` onto the changes of chord, bar lines and signs that lie nearest."""
    rules, grid = np.full(len(times), ALLOWED), times.copy()
    if len(bar_lines):
        after = np.searchsorted(bar_lines, grid)
        gaps = np.diff([-math.inf, *bar_lines, math.inf])[after]
        rules[gaps < 2 * _BAR_REACH_SECONDS] = FORBIDDEN
    for own, rule in ((chords, None), (bar_lines, ALLOWED), (signs, FORCED)):
        for time in own:
            frame = int(np.abs(grid - time).argmin())
            if _EDGE_FRAMES <= frame < len(grid) - _EDGE_FRAMES and abs(grid[frame] - time) < max(
                _CHORD_REACH_SECONDS, grid[1] - grid[0]
            ):
                times[frame], rules[frame] = time, rule or rules[frame]
    rules[[0, -1]] = FORCED
    return rules


def _bar_numbers(times: Doubles, bar_lines: Sequence[float]) -> Integers:
    """From 1, and 0 between bar lines. What precedes the first is an upbeat."""
    numbers = np.searchsorted(bar_lines, times) + 1
    counts = np.isin(times, bar_lines)
    counts[0] = len(bar_lines) > 0
    return np.where(counts, numbers, 0)


def _nested(
    sums: Doubles, rules: Integers, times: Doubles, bar_lines: Sequence[float], followings: Sequence[Following]
) -> list[Integers]:
    """The borders of each level that adds any, the coarsest first. A score's signs alone give the coarsest."""
    coarse = max(_COARSE_SCALE, len(sums) / _FRAMES_PER_SCALE)
    bars = _bar_numbers(times, bar_lines)
    levels = [find_borders(sums, rules, bars, 1)]
    for scale in (_MIDDLE_SCALE * math.sqrt(coarse / _COARSE_SCALE), coarse):
        rules = np.where(np.isin(np.arange(len(rules)), levels[0]), rules, FORBIDDEN)
        if scale == coarse and (rules == FORCED).sum() > 2:
            is_scored = [any(each.place_at(time) is not None for each in followings) for time in times.tolist()]
            rules[(rules == ALLOWED) & is_scored] = FORBIDDEN
        levels.insert(0, find_borders(sums, rules, bars, scale))
    distinct = {len(each): each for each in levels}
    return [each for count, each in distinct.items() if count > 2] or levels[:1]
