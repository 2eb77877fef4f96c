"""Timing and reporting."""

import statistics
import time
from collections.abc import Callable


def seconds_for(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    work()  # compiles, and fills the caches
    return statistics.median(seconds_for(work) for _ in range(repeats))


def report(name: str, figure: str) -> None:
    print(f"{name:58}{figure}", flush=True)


def milliseconds(samples: list[float]) -> str:
    ordered = sorted(1000 * sample for sample in samples)
    return (
        f"median {statistics.median(ordered):.0f} ms, 95 % within {ordered[int(0.95 * (len(ordered) - 1))]:.0f} ms, "
        f"worst {ordered[-1]:.0f} ms"
    )
