"""The same work for many files, on all cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from threading import Event
from typing import TypeVar

from threadpoolctl import threadpool_limits

from mirviewer.common.cores import core_count
from mirviewer.common.errors import FileError, StorageError
from mirviewer.common.progress import Cancelled, Progress

Result = TypeVar("Result")


def for_each_file(
    paths: Sequence[Path], work: Callable[[Path, Progress], Result], progress: Progress, at_once: int = 0
) -> list[Result | FileError]:
    """In the order of `paths`. `progress` is called once per file. A `StorageError` ends the work."""
    abandoned = Event()

    def stop_if_abandoned(share: float) -> None:
        if abandoned.is_set():
            raise Cancelled

    def attempt(path: Path) -> Result | FileError:
        try:
            return work(path, stop_if_abandoned)
        except StorageError:
            raise
        except FileError as error:
            return error

    with threadpool_limits(1), ThreadPoolExecutor(at_once or core_count()) as pool:
        try:
            # The large files go first, so that the cores finish together.
            futures = {path: pool.submit(attempt, path) for path in sorted(paths, key=_size, reverse=True)}
            for done, future in enumerate(as_completed(futures.values()), 1):
                future.result()  # what is not one file's fault ends the work at once
                progress(done / len(futures))
            return [futures[path].result() for path in paths]
        finally:
            abandoned.set()
            pool.shutdown(cancel_futures=True)


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
