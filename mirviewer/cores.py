"""How much work can run at once."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from mirviewer.progress import Progress

Task = TypeVar("Task")
Result = TypeVar("Result")


def core_count() -> int:
    """The cores this process may use, which in a container or on a cluster are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[Task], Result], tasks: Sequence[Task], progress: Progress) -> list[Result]:
    """For short tasks that release the interpreter. The threads stay, as starting them would take as long."""
    futures = [_pool().submit(work, task) for task in tasks]
    try:
        for done, future in enumerate(futures, 1):
            future.result()
            progress(done / len(futures))
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(core_count(), "search")


if hasattr(os, "register_at_fork"):  # a child has none of the threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
