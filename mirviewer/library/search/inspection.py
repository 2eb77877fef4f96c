"""Why a hit matched: the costs of all pairs of moments, and the path through them."""

import math
from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import FeatureKind
from mirviewer.features.frames import resampled
from mirviewer.library.recording import Analysed, comparable
from mirviewer.library.search.hits import Hit, Passage

_MOST_FRAMES = 900
_CONTEXT_SHARE = 0.08


@dataclass(frozen=True, eq=False)
class Inspection:
    """The arrays cover the two spans edge to edge, in each recording's seconds."""

    query_span: tuple[float, float]
    hit_span: tuple[float, float]  # with a little of what surrounds the hit
    query_values: Floats  # (rows, query frames), moved to the hit's key
    hit_values: Floats  # (rows, hit frames)
    costs: Floats  # (hit frames, query frames)
    path_query_times: Doubles
    path_hit_times: Doubles
    path_costs: Floats


def inspect(source: Analysed, query: Passage, target: Analysed, hit: Hit, kind: FeatureKind) -> Inspection:
    with import_lock:
        from mirviewer.library.search.passages import sounding_frames
        from mirviewer.matching.dtw import stretch_for, warping_path
        from mirviewer.matching.variants import transposed

    rate = source.feature.rate
    frames, query_start = sounding_frames(comparable(source, kind), rate, query)
    frames = transposed(frames, hit.shift, kind.transposition)
    recording, seconds = comparable(target, kind), frames.shape[1] / rate
    if (stretch := stretch_for(frames.shape[1], (hit.end - hit.start) * rate)) != 1:
        frames = resampled(frames, max(2, round(frames.shape[1] * stretch)))
    path = warping_path(np.ascontiguousarray(frames.T), recording, min(round(hit.end * rate), recording.shape[1] - 1))
    context = math.ceil(_CONTEXT_SHARE * (path[-1, 1] - path[0, 1]))
    first, last = max(0, int(path[0, 1]) - context), min(recording.shape[1], int(path[-1, 1]) + context + 1)
    shown_query, shown_hit = _thinned(frames), _thinned(recording[:, first:last])
    return Inspection(
        (query_start - 0.5 / rate, query_start + seconds - 0.5 / rate),
        ((first - 0.5) / rate, (last - 0.5) / rate),
        shown_query,
        shown_hit,
        1 - shown_hit.T @ shown_query,
        query_start + path[:, 0] * seconds / frames.shape[1],
        path[:, 1] / rate,
        1 - np.einsum("rk,rk->k", frames[:, path[:, 0]], recording[:, path[:, 1]]),
    )


def _thinned(values: Floats) -> Floats:
    count = min(values.shape[1], _MOST_FRAMES)
    thinned: Floats = values[:, ((np.arange(count) + 0.5) * values.shape[1] / count).astype(int)]
    return thinned
