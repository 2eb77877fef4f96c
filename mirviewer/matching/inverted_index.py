"""Candidates from lists of where each codeword occurs, after Kurth, Müller, Ewert and Clausen.

Each query frame stands for its few nearest codewords. Wherever one of them occurs, the place at which the query would
then end gets a vote. That is repeated for several tempi and for each key.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Bytes, Floats, Integers
from mirviewer.common.compiler import njit
from mirviewer.common.cores import on_all_cores
from mirviewer.common.progress import Progress, no_progress
from mirviewer.matching.archive import Archive, coarsened
from mirviewer.matching.candidates import Candidates, best_candidates, deepest_valleys
from mirviewer.matching.variants import query_variants

_TEMPI = np.geomspace(0.6, 1.7, 9)
_NEAREST_SHARE = 0.02  # of the codebook
# Of a longer query only the middle votes, as no single tempo fits all of it. This also keeps the votes within a byte.
_MOST_FRAMES = 45
_NEAREST_WEIGHT, _FARTHEST_WEIGHT = 3, 1


def index_step(archive: Archive) -> int:
    """The level whose frames are quantised."""
    return archive.steps[1]


@dataclass(frozen=True, eq=False)
class Postings:
    """Of one segment: codeword c occurs at `frames[offsets[c] : offsets[c + 1]]`, in rising order."""

    frames: NDArray[np.uint32]
    offsets: Integers

    @classmethod
    def of(cls, codes: NDArray[np.uint16], codebook_size: int) -> "Postings":
        counts = np.bincount(codes, minlength=codebook_size)
        return cls(np.argsort(codes, kind="stable").astype(np.uint32), np.concatenate([[0], np.cumsum(counts)]))


@dataclass(frozen=True, eq=False)
class InvertedIndex:
    codebook: Floats
    postings: Sequence[Postings]  # for each of the archive's segments

    def look_up(
        self, query: Floats, archive: Archive, count: int, *, transpose: bool, progress: Progress = no_progress
    ) -> Candidates:
        """For a (12, frames) query."""
        step = index_step(archive)
        cut = max(0, query.shape[1] - _MOST_FRAMES * step) // 2
        middle = query[:, cut : query.shape[1] - cut]
        nearest = max(1, round(_NEAREST_SHARE * len(self.codebook)))
        weights = np.linspace(_NEAREST_WEIGHT, _FARTHEST_WEIGHT, nearest).round().astype(np.uint8)
        variants = query_variants(coarsened(middle.T, step).T, "rotate" if transpose else None)
        words = np.argsort(-(variants @ self.codebook.T), axis=2)[:, :, :nearest]
        frames = variants.shape[1]

        def count_votes(task: tuple[int, float]) -> Floats:
            postings, tempo = self.postings[task[0]], task[1]
            sources = np.linspace(0, frames - 1, max(2, round(frames / tempo))).round().astype(int)
            votes = _votes(np.ascontiguousarray(words[:, sources]), weights, postings.frames, postings.offsets)
            # Chance alone gives a slow version, which has more frames, more votes.
            expected = len(sources) * float(weights.sum()) / len(self.codebook)
            scores: Floats = (np.float32(expected) - votes) / np.float32(np.sqrt(len(sources)))
            return np.roll(scores, round(cut / step / tempo))

        parts = []
        for segment in range(len(self.postings)):
            tasks = [(segment, tempo) for tempo in _TEMPI]
            by_tempo = on_all_cores(count_votes, tasks, lambda _: None)
            progress((segment + 1) / len(self.postings))
            scores = np.full(len(by_tempo[0]), np.inf, np.float32)
            for _, start, stop in archive.runs[archive.runs[:, 0] == segment] // step:
                np.minimum.reduce([each[start:stop] for each in by_tempo], out=scores[start:stop])
            places = deepest_valleys(scores, max(1, frames // 3), count)
            parts.append(Candidates(np.full_like(places, segment), places * step, scores[places]))
        return best_candidates(parts, count)


@njit(nogil=True, cache=True)
def _votes(words: Integers, weights: Bytes, frames: NDArray[np.uint32], offsets: Integers) -> Bytes:
    """For each end frame, the most votes in any key. `words` is (keys, query frames, nearest)."""
    length = words.shape[1]
    votes, most = np.zeros(len(frames) + length, np.uint8), np.zeros(len(frames), np.uint8)
    for key in range(len(words)):
        for frame in range(length):
            at_end = votes[length - 1 - frame :]
            for rank in range(words.shape[2]):
                word, weight = words[key, frame, rank], weights[rank]
                for place in frames[offsets[word] : offsets[word + 1]]:
                    at_end[place] += weight
        for place in range(len(most)):
            most[place] = max(most[place], votes[place])
        votes[:] = 0
    return most
