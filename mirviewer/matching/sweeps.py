"""Running the DTW over stretches of an archive, on all cores."""

from itertools import pairwise
from typing import Any

import numpy as np

from mirviewer.common.arrays import Bytes, Floats, Integers
from mirviewer.common.cores import core_count, on_all_cores
from mirviewer.common.progress import Progress, no_progress
from mirviewer.matching import all_keys, dtw
from mirviewer.matching.archive import Archive, Windows, spread_out
from mirviewer.matching.curves import Curves

# In products of a query value and a recording's: between what is worth a thread's while, and what cancels promptly.
_LEAST_PER_TASK, _MOST_PER_TASK = 30_000_000, 1_000_000_000
_TASKS_PER_CORE = 3


def matching_curves(variants: Floats, archive: Archive, windows: Windows, progress: Progress = no_progress) -> Curves:
    """The exact curve within `windows`."""
    total = int((windows.stops - windows.starts).sum())
    costs, winners = np.empty(total, np.float32), np.empty(total, np.uint8)
    origins = archive.starts[windows.recordings]
    stretches = (origins, origins + windows.starts, origins + windows.stops)

    def compute(task: tuple[int, Integers]) -> None:
        segment = archive.segments[task[0]]
        sweep(variants, segment.values, task[1], costs, winners)
        segment.release()

    on_all_cores(compute, plan(variants, archive.segment_of[windows.recordings], *stretches), progress)
    return Curves(archive.lengths, windows, costs, winners)


def plan(
    variants: Floats, segments: Integers, origins: Integers, starts: Integers, stops: Integers
) -> list[tuple[int, Integers]]:
    """Tasks of a segment and spans for `sweep`, with the results in a row. No path begins before `origins`."""
    # A path spans fewer than 2N frames, so pieces that overlap by that much give the exact curve.
    run_up, lengths = 2 * variants.shape[1], stops - starts
    frames = int((stops - np.maximum(origins, starts - run_up)).sum())
    task_count = max(_TASKS_PER_CORE * core_count(), frames * variants.size // _MOST_PER_TASK)
    per_task = max(-(-frames // task_count), _LEAST_PER_TASK // variants.size, 8 * run_up)

    which, rank = spread_out(-(-lengths // per_task))
    begins = starts[which] + rank * per_task
    firsts, ends = np.maximum(origins[which], begins - run_up), np.minimum(begins + per_task, stops[which])
    spans = np.stack([firsts, begins, ends, np.cumsum(ends - begins) - (ends - begins)], axis=1)

    order = np.argsort(segments[which], kind="stable")
    spans, segments = spans[order], segments[which][order]
    work = spans[:, 2] - spans[:, 0]
    task_of = (np.cumsum(work) - work // 2) // per_task + segments
    cuts = [*np.flatnonzero(np.diff(task_of, prepend=-1)).tolist(), len(spans)]
    return [(int(segments[first]), spans[first:stop]) for first, stop in pairwise(cuts)]


def sweep(variants: Floats, values: Any, spans: Integers, costs: Floats, winners: Bytes) -> None:
    """As `all_keys.sweep`, for any query."""
    if len(variants) == variants.shape[2] == values.shape[1] == all_keys.KEYS:
        all_keys.sweep(all_keys.query_spectra(variants[0]), values, spans, costs, winners)
        return
    for first, start, stop, place in spans.tolist():
        curve, best = dtw.matching_curve(variants, values[first:stop].T)
        costs[place : place + stop - start], winners[place : place + stop - start] = (
            curve[start - first :],
            best[start - first :],
        )
