"""Which measures a recording plays, in which key, and roughly when."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_opening, median_filter

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.feature import FRAME_RATE
from mirviewer.score.bars import jumps
from mirviewer.score.following.assignments import assigned_measures
from mirviewer.score.following.guessing import RouteGuess, guesses
from mirviewer.score.following.mending import mended
from mirviewer.score.following.model import Assignment, Run
from mirviewer.score.following.rendering import laid_out
from mirviewer.score.following.route import OUTSIDE, Roads, best_route
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.timing import tempo_changes

_SHARPER, _CHANCE_SHARE, _FIRST_LENIENCE = 0.1, 0.8, 0.1
_ENTRY_COST, _MARKED_ENTRY_COST = 8.0, 3.0
_END_FRAMES = 8
_TEMPO_MEASURES = 5
_LEAST_HASTE, _MOST_HASTE = 1.5, 12  # times the pace of their neighbours, for bars that were missed
_WAIT_SMOOTHING, _LONGEST_WAIT = 2 * FRAME_RATE + 1, 5 * FRAME_RATE


class _Given(NamedTuple):
    """An assignment in measures, and in frames of the recording."""

    measures: range
    first: int
    stop: int


def outline(
    score: Score, chroma: Floats, assignments: Sequence[Assignment] = (), progress: Progress = no_progress
) -> tuple[RouteGuess | None, list[Run]]:
    """The key that proves best, and what the recording plays."""
    tries, given = [], _given(score, assignments, chroma.shape[1])
    likely = guesses(score, chroma, part_of(progress, 0, 0.2))
    if given:
        own = guesses(score, np.hstack([chroma[:, each.first : each.stop] for each in given]), insists=True)
        likely += [guess for guess in own if all(guess.shift != each.shift for each in likely)]
    for number, guess in enumerate(likely):
        lengths, unshifted = np.diff(score.marked_seconds) * guess.pace, np.roll(chroma, -guess.shift, axis=0)
        step = part_of(progress, *(0.2 + 0.4 * each / len(likely) for each in (number, number + 1)))
        runs, gain = _runs(score, lengths, unshifted, _least_likeness(likely[0]) - _FIRST_LENIENCE, given, step)
        tries.append((gain, guess, lengths, unshifted, runs))
    if not tries:
        return None, []
    _, guess, lengths, unshifted, runs = max(tries, key=lambda each: each[0])
    least, duration = _least_likeness(likely[0]), chroma.shape[1] / FRAME_RATE
    lengths = _played_lengths(score, lengths, runs)
    runs = _runs(score, lengths, unshifted, least, given, part_of(progress, 0.6, 0.9))[0]
    if runs and ((hastened := _hastened(score, lengths, runs, duration)) != lengths).any():
        runs = _runs(score, hastened, unshifted, least, given, part_of(progress, 0.9, 1))[0]
    return guess, mended(score, runs, [(each.start, each.end) for each in assignments])


def _given(score: Score, assignments: Sequence[Assignment], frames: int) -> list[_Given]:
    """A frame is left free between two, in which the way can get from one to the other."""
    given: list[_Given] = []
    for each in sorted(assignments, key=lambda each: each.start):
        first = max(round(each.start * FRAME_RATE), given[-1].stop + 1 if given else 0)
        stop = min(round(each.end * FRAME_RATE), frames)
        if (measures := assigned_measures(score, each)) and stop - first > len(measures):
            given.append(_Given(measures, first, stop))
    return given


def _least_likeness(guess: RouteGuess) -> float:
    """Between what the best pieces reach and what chance does. Single frames are less alike than smoothed pieces."""
    return 1 - _SHARPER - (guess.cost + _CHANCE_SHARE * (guess.chance_cost - guess.cost))


def _runs(
    score: Score, lengths: Doubles, chroma: Floats, least_likeness: float, given: Sequence[_Given], progress: Progress
) -> tuple[list[Run], float]:
    lengths = lengths.copy()
    for measures, first, stop in given:  # they have to fit
        lengths[measures] *= min(1, (stop - first) / FRAME_RATE / lengths[measures].sum())
    borders, rendered = laid_out(score, lengths)
    roads = _roads(score, borders, rendered, given)
    route, gain = best_route(roads, chroma, least_likeness, progress)
    is_unlike = (rendered[:, route] * chroma).sum(axis=0) < least_likeness
    route[_interludes(route, is_unlike)] = OUTSIDE

    is_jump = np.isin(route[:-1] * borders[-1] + route[1:], roads.jumps @ [borders[-1], 1])
    cuts = np.flatnonzero(is_jump | (np.diff(route == OUTSIDE))) + 1
    openings = borders[[each.measures[0] for each in score.movements]]
    runs = []
    for first, stop in pairwise([0, *cuts.tolist(), len(route)]):
        if route[first] != OUTSIDE:
            frames, arrivals = np.unique(route[first:stop], return_index=True)
            edges = np.append(frames, frames[-1] + 1)
            # The first frames of a movement may be too soft to count.
            opening = openings[openings <= edges[0]][-1]
            edges[0] = opening if edges[0] - opening <= _END_FRAMES else edges[0]
            places = np.interp(edges, borders, score.borders)
            times = (np.append(first + arrivals, stop) - 0.5) / FRAME_RATE
            runs.append(Run(places, times.clip(min=0), np.zeros(len(places))))
    return runs, gain


def _roads(score: Score, borders: Integers, rendered: Floats, given: Sequence[_Given]) -> Roads:
    entries, exits = np.full((2, borders[-1]), _ENTRY_COST, np.float32)
    fines = [index + 1 for index, each in enumerate(score.measures) if "fine" in each.signs]
    entries[borders[[each.measures.start for each in score.movements]]] = _MARKED_ENTRY_COST
    exits[borders[[*fines, *(each.measures.stop for each in score.movements)]] - 1] = _MARKED_ENTRY_COST
    leaps = [(borders[origin + 1] - 1, borders[target]) for origin, target in sorted(jumps(score.measures))]
    gates, free = [], 0
    for measures, first, stop in given:
        low, high = borders[measures.start], borders[measures.stop]
        gates += [(first, stop, low, high), (first, first + 1, low, low + 1)]
        if not any(each - 1 in measures for each in fines):
            gates.append((stop - 1, stop, high - 1, high))
        if len(measures) == len(score.measures):  # an excerpt has its place, and is sought nowhere else
            gates.append((free, first, borders[-1], borders[-1] + 1))
            free = stop
    if free and all(len(each.measures) == len(score.measures) for each in given):
        gates.append((free, np.iinfo(np.int32).max, borders[-1], borders[-1] + 1))
    elif free:
        gates = [each for each in gates if each[2] < borders[-1]]
    return Roads(
        rendered, np.array(leaps, np.int64).reshape(-1, 2), entries, exits, np.array(gates, np.int64).reshape(-1, 4)
    )


def _interludes(route: Integers, is_unlike: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Where the route waits for seconds through other sound, such as a short cadenza or applause."""
    is_waiting = median_filter(is_unlike & (np.diff(route, prepend=route[0]) == 0), _WAIT_SMOOTHING)
    return np.asarray(binary_opening(is_waiting, np.ones(_LONGEST_WAIT)))


def _played_lengths(score: Score, lengths: Doubles, runs: list[Run]) -> Doubles:
    """Measures that were not played take the pace of their neighbours."""
    paces = np.full(len(lengths), np.nan)
    for run in runs:
        played = np.diff(np.interp(score.borders, run.places, run.times, np.nan, np.nan)) / lengths
        paces = np.where(np.isnan(paces), played, paces)
    known = np.flatnonzero(paces > 0)
    if not len(known):
        return lengths
    tempi = np.searchsorted(tempo_changes(score), score.borders[known] + np.diff(score.borders)[known] / 2)
    parts = np.split(paces[known], np.flatnonzero(np.diff(tempi)) + 1)
    smooth = np.concatenate([median_filter(each, _TEMPO_MEASURES, mode="mirror") for each in parts])
    played_lengths: Doubles = lengths * np.interp(np.arange(len(lengths)), known, smooth)
    return played_lengths


def _hastened(score: Score, lengths: Doubles, runs: list[Run], duration: float) -> Doubles:
    """With the measures that were passed by fitted into the time between. An allegro may not be marked as such."""
    opening, closing = score.movement_at(runs[0].places[0]), score.movement_at(runs[-1].places[-1] - 2 * SAME_PLACE)
    exits = [(opening.start, 0.0), *((run.places[-1], run.times[-1]) for run in runs)]
    entries = [*((run.places[0], run.times[0]) for run in runs), (closing.end, duration)]
    hastened, changes = lengths.copy(), tempo_changes(score)
    for (start, left), (end, back) in zip(exits, entries, strict=True):
        missed = slice(score.measure_at(start), score.measure_at(end - 2 * SAME_PLACE) + 1)
        # What comes before the first bar that is found may be an introduction, unless the tempo changes there.
        is_introduction = not left and not any(start + SAME_PLACE < each < end + SAME_PLACE for each in changes)
        if end > start + SAME_PLACE and back - left > _LONGEST_WAIT / FRAME_RATE and not is_introduction:
            share = (back - left) / lengths[missed].sum()
            hastened[missed] *= share if 1 / _MOST_HASTE < share < 1 / _LEAST_HASTE else 1
    return hastened
