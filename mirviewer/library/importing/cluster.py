"""Running the extraction on the workers of a Dask cluster that see the audio under the same paths."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from threadpoolctl import threadpool_limits

from mirviewer.common.errors import FileError, MirviewerError, cause_of, printable
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Cancelled, Progress, no_progress
from mirviewer.library.importing.extraction import Result
from mirviewer.version import __version__

CONNECT_SECONDS = 10
_POLL_SECONDS = 0.5
# Files in flight. The least leaves work for workers that join later.
_LEAST_IN_FLIGHT, _MOST_IN_FLIGHT = 32, 512


class Cluster:
    """A `Runner`. Results come back here, so the library is only ever written by this machine."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        try:
            with import_lock:
                import distributed
                from distributed.comm.addressing import get_address_host_port
        except ImportError:
            raise MirviewerError("--scheduler needs Dask: install mirviewer with the extra [cluster]") from None
        self._address = printable(address)
        for name in ("distributed", "distributed.client"):  # what matters is said in one line of ours
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            get_address_host_port(address)  # a client that fails on this takes long to go away
            connect: Callable[..., Any] = distributed.Client
            self._client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
            threads = sum(self._client.nthreads().values())
        except (OSError, ValueError) as error:
            cause = (
                "no Dask scheduler answers there" if isinstance(error, OSError) else "it is not a scheduler's address"
            )
            raise MirviewerError(f"{self._address}: {cause}; it should look like tcp://HOST:8786") from error
        if not threads:
            notify(f"{self._address}: waiting for a worker to join")
        self.files_in_flight = min(max(2 * threads, _LEAST_IN_FLIGHT), _MOST_IN_FLIGHT)

    def __call__(self, work: Callable[..., Result], path: Path, *arguments: Any, progress: Progress) -> Result:
        with import_lock:
            from distributed import KilledWorker

        try:
            future = self._client.submit(_on_worker, __version__, work, path, arguments, pure=False)
            done = threading.Event()  # Dask's own time-outs can end in a fault of its own
            future.add_done_callback(lambda _: done.set())
            while not done.wait(_POLL_SECONDS):
                progress(0)
                if self._client.status != "running":
                    raise ConnectionError
            result: Result = future.result()
            return result
        except KilledWorker:
            raise FileError(path, "every worker that tried to read it died") from None
        except (MirviewerError, Cancelled):
            raise
        except Exception as error:  # Dask has many ways to say that the scheduler is gone
            is_lost = self._client.status != "running" or isinstance(error, CancelledError | ConnectionError)
            cause = "the connection was lost" if is_lost else f"the cluster failed ({printable(repr(error))})"
            raise MirviewerError(f"{self._address}: {cause}; run the same command again to go on") from error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(OSError):
            self._client.close(timeout=2)


def _on_worker(version: str, work: Callable[..., Result], path: Path, arguments: tuple[Any, ...]) -> Result:
    if version != __version__:
        raise MirviewerError(f"a worker has mirviewer {__version__}, and this machine has {version}")
    if not path.exists():
        raise FileError(path, "the workers do not see it; they need the audio under the same path")
    threadpool_limits(1)  # as in the local pool, so that sums round alike
    try:
        return work(path, *arguments, no_progress)
    except OSError as error:
        raise FileError(path, cause_of(error)) from error
