"""Where in an archive a few minutes of music may recur, and in which key.

Each piece of the music is looked for in a coarse level of the search index. No single match need stand out: a part of
the archive is listed for the sum of what the pieces find there in one key.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Floats, SignedBytes
from mirviewer.matching import all_keys
from mirviewer.matching.archive import COARSE_SCALE, Archive

_PART_SECONDS, _PIECE_SECONDS = 240, 20
_LONGEST_SCANNED_FINELY = 50 * 3600
_LONGEST_FOR_ALL_PIECES, _FEWEST_PIECES = 110 * 3600, 3  # beyond it, so few that a part costs no more
_WEIGHED, _LISTED, _LISTED_FOR_ONE_PIECE = 40, 6, 6
_LEAST_PARTS_TO_TELL_CHANCE = 12
# In spreads below the median part's best cost.
_NOTEWORTHY, _OUTSTANDING = 0.5, 4.0
_MOST_KEYS, _SECOND_KEY_SHARE = 4, 0.6


@dataclass(frozen=True)
class RecordingPart:
    """A whole recording, or a few minutes of a long one; in the archive's frames."""

    recording: int
    start: int
    stop: int


class Shortlister:
    """Recordings are looked for only among those before them in `order`, so that each pair meets once."""

    def __init__(self, archive: Archive, order: Sequence[int]) -> None:
        self._step = step = archive.steps[1 if archive.frames <= _LONGEST_SCANNED_FINELY * archive.rate else 2]
        self._piece_frames = _PIECE_SECONDS * archive.rate / step
        self._frames_for_all_pieces = _LONGEST_FOR_ALL_PIECES * archive.rate / step
        self.parts: list[RecordingPart] = []
        self._numbers: dict[int, range] = {}
        levels: list[SignedBytes] = []
        for recording in order:
            first, frames = archive.starts[recording] // step, -(-int(archive.lengths[recording]) // step)
            levels.append(archive.segments[archive.segment_of[recording]].coarse[step][first : first + frames])
            count = max(1, round(frames * step / archive.rate / _PART_SECONDS))
            self._numbers[recording] = range(len(self.parts), len(self.parts) + count)
            borders = [frames * each // count * step for each in range(count + 1)]
            self.parts += [RecordingPart(recording, *span) for span in pairwise(borders)]
        self._borders = np.cumsum([0, *((part.stop - part.start) // step for part in self.parts)])
        self._level = np.concatenate(levels)
        self._level.flags.writeable = False  # as the index is, for which the kernel is compiled already

    def parts_of(self, recording: int) -> range:
        return self._numbers[recording]

    def shortlist(self, number: int) -> list[tuple[RecordingPart, list[int]]]:
        """For the part of this number: other parts, each with the shifts (0..11) by which it may be higher."""
        earlier = self._numbers[self.parts[number].recording].start
        if not earlier:
            return []
        own = self._level[self._borders[number] : self._borders[number + 1]].astype(np.float32)
        own /= COARSE_SCALE**2
        pieces = np.array_split(own, max(1, round(len(own) / self._piece_frames)))
        borders = self._borders[: earlier + 1]
        count = max(_FEWEST_PIECES, round(len(pieces) * self._frames_for_all_pieces / borders[-1]))
        if count < len(pieces):
            pieces = [pieces[int((each + 0.5) * len(pieces) / count)] for each in range(count)]
        costs = np.empty((len(pieces), borders[-1]), np.float32)
        keys = np.empty(costs.shape, np.uint8)
        span = np.array([[0, 0, borders[-1], 0]])
        for piece, its_costs, its_keys in zip(pieces, costs, keys, strict=True):
            all_keys.sweep(all_keys.query_spectra(piece), self._level, span, its_costs, its_keys)
        leads = _leads(np.minimum.reduceat(costs, borders[:-1], axis=1).clip(max=1))
        votes = (leads - _NOTEWORTHY).clip(min=0.01)

        # A track of a CD image has only a few of the pieces, and must not be outvoted by its neighbours.
        alone = [int(row.argmax()) for row in leads if row.max() > _OUTSTANDING]
        by_key = {}
        for other in {*np.argsort(-votes.sum(axis=0))[:_WEIGHED].tolist(), *alone}:
            ends = borders[other] + costs[:, borders[other] : borders[other + 1]].argmin(axis=1)
            by_key[other] = np.bincount(keys[np.arange(len(pieces)), ends], votes[:, other], all_keys.KEYS)
        ranked = sorted(by_key, key=lambda other: -by_key[other].max())
        listed = ranked[: _LISTED if earlier > _LEAST_PARTS_TO_TELL_CHANCE else None]
        listed += [other for other in ranked if other in alone and other not in listed][:_LISTED_FOR_ONE_PIECE]
        return [(self.parts[other], _likely_shifts(by_key[other])) for other in listed]


def _leads(best: Floats) -> Floats:
    """How far each of the (pieces, parts) costs lies below what that piece finds by chance."""
    if best.shape[1] <= _LEAST_PARTS_TO_TELL_CHANCE:
        return (0.6 - best) / np.float32(0.05)
    # From the worse half, which holds other music even where one work fills much of the collection.
    median, high = np.percentile(best, [50, 84], axis=1, keepdims=True)
    leads: Floats = (median - best) / (high - median).clip(0.02, 0.08)
    return leads


def _likely_shifts(votes: NDArray[Any]) -> list[int]:
    least = min(_SECOND_KEY_SHARE * votes.max(), _OUTSTANDING)
    return [int(key) for key in np.argsort(-votes)[:_MOST_KEYS] if votes[key] >= least]
