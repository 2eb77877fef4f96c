"""A process of its own, for native code that can crash, hang or hold the interpreter's lock."""

import ctypes
import faulthandler
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from threading import Lock
from typing import Any, ClassVar, Self

from mirviewer.common.progress import Progress, no_progress

SERVE_FLAG = "--serve-calls"  # by which a bundle, having no Python to call, starts itself
PATIENCE_SECONDS = 180

_POLL_SECONDS = 0.05
_START_SECONDS = 5
_SPARE_SECONDS = 5  # after the patience, until a child that nobody has ended ends itself
_PR_SET_PDEATHSIG = 1


class ChildError(Exception):
    """The cause, to follow the name of what was worked on."""


class ChildProcess:
    """Calls functions in its process, one at a time. After a crash or a cancelled call, the next starts a new one."""

    error: ClassVar[type[ChildError]] = ChildError
    # What went wrong, in the words of a subclass.
    not_started: ClassVar[str]  # with {cause}
    crashed: ClassVar[str]
    hung: ClassVar[str]  # with {seconds}
    out_of_memory: ClassVar[str]
    failed: ClassVar[str]  # with the {cause}, an exception that nobody expected

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._first_answers: list[Future[Any]] = []
        self._lock = Lock()
        # Linux ends the child with the thread that started it, so that cannot be a caller's.
        self._thread = ThreadPoolExecutor(1, type(self).__name__)

    def call(
        self, function: str, *arguments: object, progress: Progress = no_progress, patience: float = PATIENCE_SECONDS
    ) -> Any:
        """`function` is "module:name". Its exceptions, a crash and a hang all raise `error`."""
        while not self._lock.acquire(timeout=_POLL_SECONDS):
            progress(0)
        try:
            if not (process := self._process) or process.poll() is not None:
                self.close()
                process = self._process = self._thread.submit(self._start).result()
                if sys.platform == "win32":
                    self._first_answers = [self._thread.submit(self._ask, process, ("os:getpid", (), patience))]
            answer = self._thread.submit(self._ask, process, (function, arguments, patience))
            deadline = time.monotonic() + patience
            while not wait([answer], _POLL_SECONDS).done:
                progress(0)
                if time.monotonic() > deadline:
                    raise self.error(self.hung.format(seconds=f"{patience:g}"))
            succeeded, outcome = answer.result()
        except BaseException:
            self.close()
            raise
        finally:
            self._lock.release()
        if not succeeded:
            kind, cause = outcome
            causes = {"refused": cause, "memory": self.out_of_memory, "failed": self.failed.format(cause=cause)}
            raise self.error(causes[kind])
        return outcome

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            # Killed as it starts, it can leave its console or a launcher's child behind, which keep the pipes open.
            wait(self._first_answers, _START_SECONDS)
            process.kill()
            with suppress(OSError), process:  # closes the pipes and waits
                pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _start(self) -> subprocess.Popen[bytes]:
        home = str(Path(__file__).parents[2])
        code = f"import sys; sys.path[0] = {home!r}; from {__name__} import serve; serve()"
        try:
            return subprocess.Popen(
                [sys.executable, SERVE_FLAG] if getattr(sys, "frozen", False) else [sys.executable, "-c", code],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # numpy starts faster
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise self.error(self.not_started.format(cause=error)) from error

    def _ask(self, process: subprocess.Popen[bytes], request: object) -> Any:
        assert process.stdin and process.stdout
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise self.error(self.crashed) from None


def serve() -> None:
    """The other end. It ends with its parent, which closes the pipe."""
    if sys.platform == "linux":  # and even while native code hangs, when no Python runs to see the pipe close
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches both, and is for the parent to act on
    requests, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # native code prints to both
    if hasattr(os, "nice"):
        os.nice(5)
    while True:
        try:
            function, arguments, patience = pickle.load(requests)
        except EOFError:
            return
        faulthandler.dump_traceback_later(patience + _SPARE_SECONDS, exit=True, file=2)  # needs no interpreter lock
        try:
            answer = (True, resolve_name(function)(*arguments))
        except ChildError as error:
            answer = (False, ("refused", str(error)))
        except MemoryError:
            answer = (False, ("memory", ""))
        except Exception as error:
            answer = (False, ("failed", f"{type(error).__name__}: {error}"))
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, answers)
        answers.flush()
