"""Which recordings of a collection are worth aligning with a score."""

import math

import numpy as np

from mirviewer.common.progress import Progress, no_progress
from mirviewer.features.feature import FRAME_RATE
from mirviewer.library.search.corpus import Corpus
from mirviewer.matching.coarse_scan import scan, scan_step
from mirviewer.score.following.rendering import rendered_chroma
from mirviewer.score.model import Score

_PIECE_SECONDS, _PACES = 20, (0.5, 1.1, 2.4)
_CANDIDATES = 200
_SMALL_COLLECTION_SECONDS = 1200
_RIVAL_RANK, _LEAD = 3, 0.85


def likely_players(score: Score, corpus: Corpus, progress: Progress = no_progress) -> list[int]:
    """Those that match some piece of the score better than almost any place matches it backwards; best first."""
    if corpus.seconds < _SMALL_COLLECTION_SECONDS:
        return list(range(len(corpus.recordings)))
    archive, notes = corpus.archive, score.notes.timed(score.borders, score.marked_seconds)
    shares: dict[int, float] = {}
    for number, pace in enumerate(_PACES):
        seconds = float(score.marked_seconds[-1]) * pace
        chroma = rendered_chroma(notes.stretched(pace), math.ceil(seconds * FRAME_RATE) + 1)
        pieces = np.array_split(chroma, max(1, int(seconds // _PIECE_SECONDS)), axis=1)
        for rank, piece in enumerate(pieces):
            progress((number + rank / len(pieces)) / len(_PACES))
            step = scan_step(piece.shape[1], archive) or archive.steps[0]
            rivals = scan(piece[:, ::-1], archive, step, _RIVAL_RANK, transpose=True).scores
            found = scan(piece, archive, step, _CANDIDATES // 10, transpose=True)
            level = _LEAD * float(rivals.max(initial=0))
            if len(found.scores) and found.scores[-1] < level:  # many performances
                found = scan(piece, archive, step, _CANDIDATES, transpose=True)
            for each in np.flatnonzero(found.scores < level):
                for recording in archive.around(found.segments[[each]], found.frames[[each]], step).recordings.tolist():
                    shares[recording] = min(shares.get(recording, 1), float(found.scores[each]) / level)
    return sorted(shares, key=shares.__getitem__)
