"""Letting threads share slow results instead of each computing its own."""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from mirviewer.common.progress import Progress

Result = TypeVar("Result")


class KeyLocks:
    """One thread at a time per key."""

    def __init__(self) -> None:
        self._shares_done: dict[Hashable, float] = {}
        self._released = threading.Condition()

    @contextmanager
    def take(self, key: Hashable, progress: Progress) -> Iterator[Progress]:
        """While waiting, `progress` hears of the other thread's progress, and may cancel."""

        def share_with_waiters(share: float) -> None:
            self._shares_done[key] = share
            progress(share)

        with self._released:
            while key in self._shares_done:
                progress(self._shares_done[key])
                self._released.wait(0.05)
            self._shares_done[key] = 0
        try:
            yield share_with_waiters
        finally:
            with self._released:
                del self._shares_done[key]
                self._released.notify_all()


class Memo:
    """Results by key, each computed once."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}
        self._locks = KeyLocks()

    def get(self, key: Hashable, compute: Callable[[Progress], Result], progress: Progress) -> Result:
        with self._locks.take(key, progress) as shared_progress:
            if key not in self._results:
                self._results[key] = compute(shared_progress)
            return self._results[key]  # type: ignore[no-any-return]
