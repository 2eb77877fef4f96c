"""The second stage for short queries: do the same notes start and stop, in the same register?

A few seconds of harmony recur in much unrelated music; the notes that spell it out do not. The answer scales the first
stage's cost, so one chance level serves both stages.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from mirviewer.common.arrays import Bytes, Doubles, Floats
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import cosine_basis, unit_frames
from mirviewer.features.note_levels import note_energies
from mirviewer.features.notes import PIANO_PITCHES
from mirviewer.matching import dtw
from mirviewer.matching.chance import harmony_count
from mirviewer.matching.search import Match
from mirviewer.matching.variants import transposed

SHORTLIST = 80

_FULL_INFLUENCE_SECONDS, _NO_INFLUENCE_SECONDS = 5, 10
# A longer query is as easily mistaken if it dwells on few harmonies.
_FEW_HARMONIES, _PLAIN_QUERY_SECONDS = (2.5, 3.5), (15, 20)
_MARGIN_FRAMES = 5
_COMPRESSION = 1000
_QUIET_SHARE = 1e-4
_DETAIL = cosine_basis(len(PIANO_PITCHES))[10:]
_WITHOUT_TIMBRE = _DETAIL.T @ _DETAIL
# The share by which luck can undercut the reversed query's note cost in one second. It averages out in longer ones.
_LUCK = 0.35
_LEAST_LEVEL = 1e-3
_STEEPNESS = 4
_LEAST_FACTOR, _GREATEST_FACTOR = 0.3, 2.0


def influence(chroma: Floats) -> float:
    """1 for a short or plain query, fading to 0 for one whose harmony alone is telling."""
    seconds, fading = chroma.shape[1] / FRAME_RATE, [1, 0]
    plain = np.interp(harmony_count(chroma), _FEW_HARMONIES, fading) * np.interp(seconds, _PLAIN_QUERY_SECONDS, fading)
    return float(max(plain, np.interp(seconds, [_FULL_INFLUENCE_SECONDS, _NO_INFLUENCE_SECONDS], fading)))


def note_changes(levels: Bytes, first: int, last: int) -> Floats:
    """(88, frames) of unit length, `last` included: how each key's compressed energy rises or falls."""
    start, stop = max(first, 0), min(last + 1, len(levels))
    excerpt = note_energies(levels[np.arange(start - 2, stop + 1).clip(0, len(levels) - 1)])
    before, after = excerpt[:, :-1], excerpt[:, 1:]
    # One reference for both frames, or a loud new note would seem to make all others fall.
    reference = np.maximum(before, after).max(axis=0) + _QUIET_SHARE * excerpt.max() + np.finfo(np.float32).eps ** 2
    gain = _COMPRESSION / reference
    changes = _WITHOUT_TIMBRE @ (np.log1p(gain * after) - np.log1p(gain * before))
    return unit_frames(changes[:, :-2] / 2 + changes[:, 1:-1] + changes[:, 2:] / 2)


def reranked(
    matches: Iterator[Match], query: Floats, weight: float, levels_of: Callable[[int], Bytes | None]
) -> Iterator[Match]:
    """`matches` with new costs, best first again. `query` holds note changes; `levels_of` a recording may be None."""
    shortlist = list(islice(matches, SHORTLIST))
    factors = _factors(shortlist, query, levels_of) ** weight
    rescored = [replace(match, cost=match.cost * float(by)) for match, by in zip(shortlist, factors, strict=True)]
    yield from sorted(rescored, key=lambda match: match.cost)
    # The rest count as unconfirmed, which keeps them behind the shortlist.
    for match in matches:
        yield replace(match, cost=match.cost * _GREATEST_FACTOR**weight)


def _factors(shortlist: Sequence[Match], query: Floats, levels_of: Callable[[int], Bytes | None]) -> Doubles:
    """1 where the notes cannot be compared."""

    @cache
    def variants(shift: int) -> Floats:
        # The first stage knows the key but not the octave.
        return np.array([transposed(query, shift + octave, "move").T for octave in (0, -12, 12)])

    ranks_in = defaultdict(list)
    for rank, match in enumerate(shortlist):
        ranks_in[match.recording].append(rank)
    forwards, backwards = np.full((2, len(shortlist)), np.inf)
    for recording, ranks in ranks_in.items():
        levels = levels_of(recording)
        for rank in ranks:
            match = shortlist[rank]
            if levels is not None and match.last < len(levels):
                changes = note_changes(levels, match.first - _MARGIN_FRAMES, match.last + _MARGIN_FRAMES)
                forwards[rank] = dtw.matching_curve(variants(match.shift), changes)[0].min()
                backwards[rank] = dtw.matching_curve(variants(match.shift)[:, ::-1], changes)[0].min()

    factors, compared = np.ones(len(shortlist)), np.isfinite(forwards)
    if compared.any():
        factors[compared] = _scaling(forwards[compared], backwards[compared], query.shape[1] / FRAME_RATE)
    return factors


def _scaling(note_costs: Doubles, reversed_costs: Doubles, seconds: float) -> Doubles:
    """Unlike the shortlist's own costs, those of the reversed query show chance even if every candidate is right."""
    luckiest = max(float(np.median(reversed_costs)) * (1 - _LUCK / math.sqrt(seconds)), _LEAST_LEVEL)
    factors: Doubles = _LEAST_FACTOR + (1 - _LEAST_FACTOR) * (note_costs / luckiest) ** _STEEPNESS
    return factors.clip(max=_GREATEST_FACTOR)
