"""Which stretches of a corpus are compared exactly."""

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.errors import MirviewerError
from mirviewer.common.progress import Progress
from mirviewer.features.catalogue import DEFAULT_FEATURE
from mirviewer.features.feature import FRAME_RATE
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.inverted_indexes import inverted_index
from mirviewer.library.search.methods import Codebook, Method
from mirviewer.matching.archive import Windows
from mirviewer.matching.coarse_scan import narrowed, scan, scan_step
from mirviewer.matching.inverted_index import index_step

# Query frames times recording frames. Up to here the exact search feels as instant as any, and gives the whole curve.
QUICK_CELLS = 3 * 10**7

BREADTHS = (64, 256, 1024, 4096)  # candidates

_LEAST_CANDIDATES = 40
# Short queries are less sure of their places and cheaper to check, so they get more candidates.
_SURE_SECONDS = 10
_INDEX_SURPLUS, _MOST_LOOKED_UP = 40, 20_000


def resolved(method: Method, corpus: Corpus, query_frames: int) -> Method:
    """The method that will really run."""
    archive, choice = corpus.archive, corpus.choice
    if method in ("scan", "index") and not choice.kind.is_chroma:
        raise MirviewerError(f"the method '{method}' needs a chroma feature, which {choice.kind.title} is not")
    if method == "auto":
        # The scan's quality has been measured for the default feature only.
        is_tried = choice.name == DEFAULT_FEATURE and archive.rate == FRAME_RATE
        method = "scan" if is_tried and query_frames * archive.frames > QUICK_CELLS else "exact"
    return "exact" if not len(archive) or (method == "scan" and not scan_step(query_frames, archive)) else method


def shortlist(
    query: Floats,
    corpus: Corpus,
    method: Method,
    codebook: Codebook,
    *,
    breadth: int,
    transpose: bool,
    own_end: tuple[int, int] | None,
    progress: Progress,
) -> Windows:
    """The best candidates' surroundings, and those of the (recording, frame) where the query itself ends."""
    archive, frames = corpus.archive, query.shape[1]
    if method == "exact":
        return archive.whole()
    shortness = max(1.0, _SURE_SECONDS * archive.rate / frames)
    count = round(max(_LEAST_CANDIDATES * shortness**5, breadth))
    step, reach = scan_step(frames, archive), 2 * archive.steps[0] + frames // 8
    if method == "scan" and step:
        found = scan(query, archive, step, count, transpose=transpose, progress=progress)
    else:
        index, looked_up = inverted_index(corpus, codebook, progress), min(_INDEX_SURPLUS * count, _MOST_LOOKED_UP)
        found = index.look_up(query, archive, looked_up, transpose=transpose, progress=progress)
        vote_reach = 3 * index_step(archive) + frames // 3
        if step:
            found = narrowed(query, archive, found, vote_reach, count, transpose=transpose)
        else:
            reach = vote_reach
    segments, ends = found.segments, found.frames
    if own_end:
        segments = np.append(segments, archive.segment_of[own_end[0]])
        ends = np.append(ends, archive.starts[own_end[0]] + own_end[1])
    return archive.around(segments, ends, reach)
