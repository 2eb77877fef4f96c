"""Which moment of a sung tune answers to which of a hit, and why it matched."""

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.errors import FileError
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import unit_frames
from mirviewer.library.search.hits import Alignment, Hit, SearchResult
from mirviewer.library.search.inspection import Inspection
from mirviewer.melody.prominence import STEPS, costs_between
from mirviewer.melody.tunes import Placed, keys_for, placed, tunes_of

_CONTEXT_FRAMES = 15


def align_sung(result: SearchResult, hit: Hit) -> Alignment:
    query_times, hit_times, _ = _path(result, hit)
    times = np.linspace(*result.query.span, round((result.query.end - result.query.start) * 50) + 1)
    beyond = (times - times.clip(*query_times[[0, -1]])) / hit.tempo_ratio
    return Alignment(times, np.interp(times, query_times, hit_times) + beyond, np.zeros(0))


def inspect_sung(result: SearchResult, hit: Hit) -> Inspection:
    """Its rows are pitch classes: those sung, and how likely each is to be the hit's melody."""
    query_times, hit_times, found = _path(result, hit)
    first = max(0, round(hit.start * FRAME_RATE) - _CONTEXT_FRAMES)
    costs = _costs(result, hit, first, round(hit.end * FRAME_RATE) + _CONTEXT_FRAMES)[:: STEPS // 12]
    heard = unit_frames(np.exp(-costs) - np.exp(-costs).min(axis=0))
    distances = (np.arange(12)[:, None] - found.classes + 6) % 12 - 6
    sung = unit_frames(np.exp(-np.square(distances) / 0.5).astype(np.float32))
    cells = 1 - heard.T @ sung
    along = cells[
        (np.rint(hit_times * FRAME_RATE).astype(int) - first).clip(0, len(cells) - 1), np.arange(sung.shape[1])
    ]
    span = (first - 0.5) / FRAME_RATE, (first + heard.shape[1] - 0.5) / FRAME_RATE
    return Inspection(result.compared.span, span, sung, heard, cells, query_times, hit_times, along)


def _path(result: SearchResult, hit: Hit) -> tuple[Doubles, Doubles, Placed]:
    assert result.sung
    tunes, stop = tunes_of(result.sung), round(hit.end * FRAME_RATE)
    start = max(0, stop - 2 * len(tunes[-1].steps) - 1)
    found = placed(tunes, _costs(result, hit, start, stop), keys_for(transpose=len(result.variants) > 1))
    edges = np.linspace(*result.compared.span, len(found.frames) + 1)
    rising = found.frames + 1e-3 * np.arange(len(found.frames))
    return (edges[1:] + edges[:-1]) / 2, (start + rising) / FRAME_RATE, found


def _costs(result: SearchResult, hit: Hit, first: int, stop: int) -> Floats:
    if (levels := result.corpus.notes_of(result.recording_of(hit))) is None:
        raise FileError(hit.file, "it is no longer in the search index; search again")
    return costs_between(levels, first, stop)
