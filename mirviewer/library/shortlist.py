"""Which stretches of a corpus are compared exactly."""

import numpy as np

from mirviewer.arrays import Floats
from mirviewer.errors import MirviewerError
from mirviewer.features.catalogue import DEFAULT_FEATURE
from mirviewer.features.feature import FRAME_RATE
from mirviewer.library.corpus import Corpus
from mirviewer.library.indexes import inverted_index
from mirviewer.library.methods import Codebook, Method
from mirviewer.matching.archive import Windows
from mirviewer.matching.coarse_scan import scan, scan_step
from mirviewer.matching.inverted_index import index_step
from mirviewer.progress import Progress

# Query frames times recording frames. Up to here the exact search takes less than about 0.1 s on two cores.
QUICK_CELLS = 10**8

_CANDIDATES_PER_HIT, _LEAST_CANDIDATES = 2, 40
# Short queries are less sure of their places and cheaper to check, so they get more candidates.
_SURE_SECONDS = 10
_INDEX_CANDIDATES_FACTOR = 6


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
    hits: int,
    transpose: bool,
    own_end: tuple[int, int] | None,
    progress: Progress,
) -> Windows:
    """The best candidates' surroundings, and those of the (recording, frame) where the query itself ends."""
    archive, frames = corpus.archive, query.shape[1]
    if method == "exact":
        return archive.whole()
    shortness = max(1.0, _SURE_SECONDS * archive.rate / frames)
    count = round(max(_LEAST_CANDIDATES * shortness**3, _CANDIDATES_PER_HIT * hits))
    if method == "scan" and (step := scan_step(frames, archive)):
        found = scan(query, archive, step, count, transpose=transpose, progress=progress)
        reach = 2 * archive.steps[0] + frames // 8
    else:
        index = inverted_index(corpus, codebook, progress)
        count = min(_INDEX_CANDIDATES_FACTOR * count, 20_000)
        found = index.look_up(query, archive, count, transpose=transpose, progress=progress)
        reach = 3 * index_step(archive) + frames // 3
    segments, ends = found.segments, found.frames
    if own_end:
        segments = np.append(segments, archive.segment_of[own_end[0]])
        ends = np.append(ends, archive.starts[own_end[0]] + own_end[1])
    return archive.around(segments, ends, reach)
