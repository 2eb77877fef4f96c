"""One thread at a time per file, so that the second finds the first one's result instead of computing it too."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mirviewer.progress import Progress


class Turns:
    def __init__(self) -> None:
        self._shares_done: dict[Path, float] = {}
        self._released = threading.Condition()

    @contextmanager
    def take(self, path: Path, progress: Progress) -> Iterator[Progress]:
        """While waiting, `progress` hears of the other thread's progress, and may cancel."""

        def share_with_waiters(share: float) -> None:
            self._shares_done[path] = share
            progress(share)

        with self._released:
            while path in self._shares_done:
                progress(self._shares_done[path])
                self._released.wait(0.05)
            self._shares_done[path] = 0
        try:
            yield share_with_waiters
        finally:
            with self._released:
                del self._shares_done[path]
                self._released.notify_all()
