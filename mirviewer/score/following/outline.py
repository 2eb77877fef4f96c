"""Which measures a recording plays, in which key, and roughly when."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_opening, median_filter

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import flat_frames
from mirviewer.matching.archive import coarsened
from mirviewer.matching.sweeps import sweep
from mirviewer.matching.variants import SHIFTS, query_variants
from mirviewer.score.bars import jumps, with_every_repeat
from mirviewer.score.following.model import Run
from mirviewer.score.following.rendering import rendered_chroma
from mirviewer.score.following.route import OUTSIDE, Roads, best_route
from mirviewer.score.model import Score

_STEP, _PIECE_FRAMES = 4, 40  # 16 s
_PACES = (1, 0.6, 1.7, 0.35, 2.8)  # times the marked durations
_PIECES_TRUSTED = 0.25
_FEWEST_PIECES, _MOST_KEYS = 2, 3
_LONGEST_AMBIGUOUS = 900 * FRAME_RATE  # no longer stretch comes again in another key
_LIKELY = 0.85  # of the cost by chance
_SHARPER, _CHANCE_SHARE, _FIRST_LENIENCE = 0.1, 0.8, 0.1
_ENTRY_COST, _MARKED_ENTRY_COST = 8.0, 3.0
_FEWEST_FRAMES, _END_FRAMES = 2, 8
_TEMPO_MEASURES = 5
_WAIT_SMOOTHING, _LONGEST_WAIT = 2 * FRAME_RATE + 1, 5 * FRAME_RATE


@dataclass(frozen=True)
class RouteGuess:
    shift: int  # semitones by which the recording is higher
    pace: float
    cost: float  # of the pieces that match
    chance_cost: float  # of the same, played backwards


def outline(score: Score, chroma: Floats, progress: Progress = no_progress) -> tuple[RouteGuess | None, list[Run]]:
    """The key that proves best, and what the recording plays."""
    tries = []
    likely = guesses(score, chroma, part_of(progress, 0, 0.2))
    for number, guess in enumerate(likely):
        lengths, unshifted = np.diff(score.marked_seconds) * guess.pace, np.roll(chroma, -guess.shift, axis=0)
        step = part_of(progress, *(0.2 + 0.4 * each / len(likely) for each in (number, number + 1)))
        runs, gain = _runs(score, lengths, unshifted, _least_likeness(likely[0]) - _FIRST_LENIENCE, step)
        tries.append((gain, guess, lengths, unshifted, runs))
    if not tries:
        return None, []
    _, guess, lengths, unshifted, runs = max(tries, key=lambda each: each[0])
    lengths = _played_lengths(score, lengths, runs)
    return guess, _runs(score, lengths, unshifted, _least_likeness(likely[0]), part_of(progress, 0.6, 1))[0]


def _least_likeness(guess: RouteGuess) -> float:
    """Between what the best pieces reach and what chance does. Single frames are less alike than smoothed pieces."""
    return 1 - _SHARPER - (guess.cost + _CHANCE_SHARE * (guess.chance_cost - guess.cost))


def guesses(score: Score, chroma: Floats, progress: Progress = no_progress) -> list[RouteGuess]:
    """The likely keys, best first; none for other music. A recapitulation makes two keys likely for an excerpt."""
    frames = coarsened(chroma.T, _STEP).T
    pieces = np.array_split(frames, max(1, frames.shape[1] // _PIECE_FRAMES), axis=1)
    pieces = [each for each in pieces if flat_frames(each).mean() < 0.5 and each.shape[1] > 1]
    if not pieces or not len(score.notes):
        return []
    lengths = np.diff(score.marked_seconds)
    # Silence at either end lets a score that is shorter than a piece fit into it.
    margins = ((_PIECE_FRAMES, _PIECE_FRAMES), (0, 0))
    versions = [
        np.pad(coarsened(_with_short_repeats(score, lengths * pace).T, _STEP), margins, constant_values=12**-0.5)
        for pace in _PACES
    ]
    found: list[list[Floats]] = []
    for piece in pieces:
        progress(len(found) / len(pieces))
        found.append([_key_costs(piece, version) for version in versions])
    costs = np.array(found)  # (pieces, paces, keys)
    # Only the pieces that match best are asked, as the rest may be other music.
    share = min(1.0, score.marked_seconds[-1] * FRAME_RATE / chroma.shape[1])
    count = max(_FEWEST_PIECES, round(_PIECES_TRUSTED * share * len(pieces)))
    key_costs = np.sort(costs.min(axis=1), axis=0)[:count].mean(axis=0)
    best = np.argsort(costs[:, :, key_costs.argmin()].min(axis=1))[:count]
    chance = float(np.mean([min(_key_costs(pieces[each][:, ::-1], v).min() for v in versions) for each in best]))
    result = []
    for key in np.argsort(key_costs)[: _MOST_KEYS if chroma.shape[1] < _LONGEST_AMBIGUOUS else 1]:
        if key_costs[key] < min(_LIKELY * chance, (key_costs.min() + chance) / 2):
            matching = costs[:, :, key].min(axis=1) < (key_costs[key] + chance) / 2
            pace = _PACES[int(costs[matching, :, key].mean(axis=0).argmin())]
            result.append(RouteGuess((5 - SHIFTS[key]) % 12 - 5, pace, float(key_costs[key]), chance))
    return result


def _key_costs(piece: Floats, score_frames: Floats) -> Floats:
    """The least cost in each of the piece's keys; 1 in those that win nowhere."""
    curve, winners = np.empty(len(score_frames), np.float32), np.empty(len(score_frames), np.uint8)
    sweep(query_variants(piece, "rotate"), score_frames, np.array([[0, 0, len(curve), 0]]), curve, winners)
    costs = np.ones(12, np.float32)
    np.minimum.at(costs, winners, curve)
    return costs


def _laid_out(score: Score, lengths: Doubles) -> tuple[Integers, Floats]:
    """With measures of these seconds: the frame of each border, and the chroma."""
    borders = np.round(np.cumsum([0, *np.maximum(lengths * FRAME_RATE, _FEWEST_FRAMES)])).astype(np.int64)
    return borders, rendered_chroma(score.notes.timed(score.borders, borders / FRAME_RATE), int(borders[-1]))


def _with_short_repeats(score: Score, lengths: Doubles) -> Floats:
    """The chroma; and again with the repeats, if most pieces of a recording that takes them would hold a jump."""
    borders, chroma = _laid_out(score, lengths)
    order = with_every_repeat(score.measures)
    frames = np.concatenate([np.arange(borders[each], borders[each + 1]) for each in order])
    if len(frames) > 2 * _STEP * _PIECE_FRAMES * np.count_nonzero(np.diff(order) < 1):
        return chroma
    return np.hstack([chroma, chroma[:, frames]])


def _runs(
    score: Score, lengths: Doubles, chroma: Floats, least_likeness: float, progress: Progress
) -> tuple[list[Run], float]:
    borders, rendered = _laid_out(score, lengths)
    entries, exits = np.full((2, borders[-1]), _ENTRY_COST, np.float32)
    ends = [i + 1 for i, each in enumerate(score.measures) if "fine" in each.signs]
    entries[0] = exits[borders[[*ends, -1]] - 1] = _MARKED_ENTRY_COST
    leaps = [(borders[origin + 1] - 1, borders[target]) for origin, target in sorted(jumps(score.measures))]
    roads = Roads(rendered, np.array(leaps, np.int64).reshape(-1, 2), entries, exits)
    route, gain = best_route(roads, chroma, least_likeness, progress)
    route[_interludes(route, (rendered[:, route] * chroma).sum(axis=0) < least_likeness)] = OUTSIDE

    is_jump = np.isin(route[:-1] * borders[-1] + route[1:], [a * borders[-1] + b for a, b in leaps])
    cuts = np.flatnonzero(is_jump | (np.diff(route == OUTSIDE))) + 1
    runs = []
    for first, stop in pairwise([0, *cuts.tolist(), len(route)]):
        if route[first] != OUTSIDE:
            frames, arrivals = np.unique(route[first:stop], return_index=True)
            edges = np.append(frames, frames[-1] + 1)
            # The first frames of the piece may be too soft to count.
            edges[0] *= edges[0] > _END_FRAMES
            places = np.interp(edges, borders, score.borders)
            times = (np.append(first + arrivals, stop) - 0.5) / FRAME_RATE
            runs.append(Run(places, times.clip(min=0), np.zeros(len(places))))
    return runs, gain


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
    smooth = median_filter(paces[known], _TEMPO_MEASURES, mode="mirror")
    played_lengths: Doubles = lengths * np.interp(np.arange(len(lengths)), known, smooth)
    return played_lengths
