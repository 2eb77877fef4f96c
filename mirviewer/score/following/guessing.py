"""Whether a recording plays a score at all, in which key, and at about which tempo."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import flat_frames
from mirviewer.matching.archive import coarsened
from mirviewer.matching.sweeps import sweep
from mirviewer.matching.variants import SHIFTS, query_variants
from mirviewer.score.bars import with_every_repeat
from mirviewer.score.following.rendering import laid_out
from mirviewer.score.model import Score

_STEP, _PIECE_FRAMES = 4, 40  # 16 s
_PACES = (1, 0.6, 1.7, 0.35, 2.8)  # times the marked durations
_PIECES_TRUSTED = 0.25
_FEWEST_PIECES, _MOST_KEYS = 2, 3
_LONGEST_AMBIGUOUS = 900 * FRAME_RATE  # no longer stretch comes again in another key
_LIKELY = 0.85  # of the cost by chance
_ENOUGH_PIECES = 32  # of those that can be the score's


@dataclass(frozen=True)
class RouteGuess:
    shift: int  # semitones by which the recording is higher
    pace: float
    cost: float  # of the pieces that match
    chance_cost: float  # of the same, played backwards


def guesses(
    score: Score, chroma: Floats, progress: Progress = no_progress, *, insists: bool = False
) -> list[RouteGuess]:
    """The likely keys, best first; none for other music. A recapitulation makes two keys likely for an excerpt.

    Whoever `insists` that this is the score's music gets the best keys, however unlikely.
    """
    frames = coarsened(chroma.T, _STEP).T
    sounding = np.flatnonzero(~flat_frames(frames))
    frames = frames[:, sounding[0] : sounding[-1] + 1] if len(sounding) else frames
    pieces = np.array_split(frames, max(1, frames.shape[1] // _PIECE_FRAMES), axis=1)
    pieces = [each for each in pieces if flat_frames(each).mean() < 0.5 and each.shape[1] > 1]
    if not pieces or not len(score.notes):
        return []
    share = min(1.0, score.marked_seconds[-1] * FRAME_RATE / chroma.shape[1])
    pieces, lengths = pieces[:: max(1, int(share * len(pieces) / _ENOUGH_PIECES))], np.diff(score.marked_seconds)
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
    count = max(_FEWEST_PIECES, round(_PIECES_TRUSTED * share * len(pieces)))
    key_costs = np.sort(costs.min(axis=1), axis=0)[:count].mean(axis=0)
    best = np.argsort(costs[:, :, key_costs.argmin()].min(axis=1))[:count]
    chance = float(np.mean([min(_key_costs(pieces[each][:, ::-1], v).min() for v in versions) for each in best]))
    result = []
    for key in np.argsort(key_costs)[: _MOST_KEYS if chroma.shape[1] < _LONGEST_AMBIGUOUS else 1]:
        if insists or key_costs[key] < min(_LIKELY * chance, (key_costs.min() + chance) / 2):
            matching = costs[:, :, key].min(axis=1) <= max(key_costs[key], (key_costs[key] + chance) / 2)
            pace = _PACES[int(costs[matching, :, key].mean(axis=0).argmin())]
            result.append(RouteGuess((5 - SHIFTS[key]) % 12 - 5, pace, float(key_costs[key]), chance))
    return result


def _with_short_repeats(score: Score, lengths: Doubles) -> Floats:
    """The chroma; and again with the repeats, if most pieces of a recording that takes them would hold a jump."""
    borders, chroma = laid_out(score, lengths)
    order = with_every_repeat(score.measures)
    frames = np.concatenate([np.arange(borders[each], borders[each + 1]) for each in order])
    if len(frames) > 2 * _STEP * _PIECE_FRAMES * np.count_nonzero(np.diff(order) < 1):
        return chroma
    return np.hstack([chroma, chroma[:, frames]])


def _key_costs(piece: Floats, score_frames: Floats) -> Floats:
    """The least cost in each of the piece's keys; 1 in those that win nowhere."""
    curve, winners = np.empty(len(score_frames), np.float32), np.empty(len(score_frames), np.uint8)
    sweep(query_variants(piece, "rotate"), score_frames, np.array([[0, 0, len(curve), 0]]), curve, winners)
    costs = np.ones(12, np.float32)
    np.minimum.at(costs, winners, curve)
    return costs
