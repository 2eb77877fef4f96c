"""Candidates from the same DTW at a coarser rate: an eighth of the frames on both sides is a 64th of the work."""

import numpy as np

from mirviewer.common.arrays import Floats, Integers
from mirviewer.common.cores import on_all_cores
from mirviewer.common.progress import Progress, no_progress
from mirviewer.matching.archive import COARSE_SCALE, Archive, coarsened
from mirviewer.matching.candidates import Candidates, best_candidates, deepest_valleys
from mirviewer.matching.sweeps import plan, sweep
from mirviewer.matching.variants import query_variants

# With fewer query frames than these, a level loses true matches.
_LEAST_FRAMES = 12
_FIRST_PASS_SURPLUS = 10


def scan_step(query_frames: int, archive: Archive, least_frames: int = _LEAST_FRAMES) -> int | None:
    """That of the coarsest level that suits the query; None if it is too short for all."""
    return max((step for step in archive.steps if -(-query_frames // step) >= least_frames), default=None)


def scan(
    query: Floats, archive: Archive, step: int, count: int, *, transpose: bool, progress: Progress = no_progress
) -> Candidates:
    """For a (12, frames) query. Paths may cross from one recording into the next; the exact comparison's do not."""
    if step == archive.steps[0]:
        return _valleys(query, archive, archive.runs, step, count, transpose, progress)
    rough = _valleys(query, archive, archive.runs, step, _FIRST_PASS_SURPLUS * count, transpose, progress)
    return narrowed(query, archive, rough, 2 * step, count, transpose=transpose)


def narrowed(
    query: Floats, archive: Archive, rough: Candidates, reach: int, count: int, *, transpose: bool
) -> Candidates:
    """The best places within `reach` of the rough ones, by the finest level."""
    stretches = archive.runs_around(rough.segments, rough.frames, reach)
    return _valleys(query, archive, stretches, archive.steps[0], count, transpose, no_progress)


def _valleys(
    query: Floats, archive: Archive, stretches: Integers, step: int, count: int, transpose: bool, progress: Progress
) -> Candidates:
    """Among the end frames in `stretches`, rows of (segment, start, stop)."""
    variants = query_variants(coarsened(query.T, step).T, "rotate" if transpose else None) / np.float32(COARSE_SCALE)
    left_over = (query.shape[1] - 1) % step

    def search_part(task: tuple[int, Integers]) -> Candidates:
        segment, spans = task[0], task[1].copy()
        # With a gap after each span, so that no valley hides one in the next.
        reach = max(1, variants.shape[1] // 3)
        lengths = spans[:, 2] - spans[:, 1] + reach
        spans[:, 3] = np.cumsum(lengths) - lengths
        costs = np.full(lengths.sum(), np.inf, np.float32)
        sweep(variants, archive.segments[segment].coarse[step], spans, costs, np.empty(len(costs), np.uint8))
        places = deepest_valleys(costs, reach, count)
        span = spans[np.searchsorted(spans[:, 3], places, "right") - 1]
        frames = (places - span[:, 3] + span[:, 1]) * step + left_over
        return Candidates(np.full_like(places, segment), frames, costs[places])

    tasks = plan(
        variants, stretches[:, 0], np.zeros(len(stretches), np.int64), stretches[:, 1] // step, stretches[:, 2] // step
    )
    return best_candidates(on_all_cores(search_part, tasks, progress), count)
