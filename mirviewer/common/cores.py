"""How much work can run at once."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

from mirviewer.common.progress import Progress, no_progress

Task = TypeVar("Task")
Result = TypeVar("Result")


def core_count() -> int:
    """The cores this process may use, which in a container or on a cluster are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[Task], Result], tasks: Sequence[Task], progress: Progress) -> list[Result]:
    """For short tasks that release the interpreter. The caller works too, so it never waits for a thread to wake."""
    waiting = deque(enumerate(tasks))
    results: dict[int, Result] = {}

    def work_through(report: Progress) -> None:
        while True:
            try:
                number, task = waiting.popleft()
            except IndexError:
                return
            results[number] = work(task)
            report(len(results) / len(tasks))

    helpers = [_pool().submit(work_through, no_progress) for _ in range(min(core_count(), len(tasks)) - 1)]
    try:
        work_through(progress)
    finally:
        waiting.clear()
        begun = [helper for helper in helpers if not helper.cancel()]
    for helper in begun:
        helper.result()
    return [results[number] for number in range(len(tasks))]


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(core_count(), "search")


if hasattr(os, "register_at_fork"):  # a child has none of the threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
