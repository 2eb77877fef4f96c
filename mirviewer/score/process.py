"""Verovio in a process of its own: it holds the interpreter's lock while it works, and some files crash it."""

import os
import pickle
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from threading import Lock
from typing import Any, Self

from mirviewer.common.progress import Progress, no_progress

SERVE_FLAG = "--serve-engraver"  # by which a bundle, having no Python to call, starts itself
PATIENCE_SECONDS = 180

_POLL_SECONDS = 0.05


class EngraverError(Exception):
    """The cause, to follow a score's name."""


class Engraver:
    """Calls functions in its process, one at a time. After a crash or a cancelled call, the next starts a new one."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = Lock()

    def call(
        self, function: str, *arguments: object, progress: Progress = no_progress, patience: float = PATIENCE_SECONDS
    ) -> Any:
        """`function` is "module:name". It may raise `EngraverError`, as does a crash or a hang."""
        with self._lock, ThreadPoolExecutor(1) as waiter:
            process = self._process = self._process or _start()
            answer, deadline = waiter.submit(_ask, process, (function, arguments)), time.monotonic() + patience
            try:
                while not wait([answer], _POLL_SECONDS).done:
                    progress(0)
                    if time.monotonic() > deadline:
                        raise EngraverError(f"the engraver was still not done with it after {patience:.0f} s")
                succeeded, outcome = answer.result()
            except BaseException:
                self.close()
                raise
        if not succeeded:
            raise EngraverError(outcome)
        return outcome

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:  # closes the pipes and waits
                pass

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def serve() -> None:
    """The other end. It ends with its parent, which closes the pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Verovio prints to both
    if hasattr(os, "nice"):
        os.nice(5)
    while True:
        try:
            function, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            answer = (True, resolve_name(function)(*arguments))
        except EngraverError as error:
            answer = (False, str(error))
        except Exception as error:
            answer = (False, f"its notation could not be understood ({type(error).__name__}: {error})")
        pickle.dump(answer, answers)
        answers.flush()


def _start() -> subprocess.Popen[bytes]:
    home = str(Path(__file__).parents[2])
    code = f"import sys; sys.path[0] = {home!r}; from {__name__} import serve; serve()"
    try:
        return subprocess.Popen(
            [sys.executable, SERVE_FLAG] if getattr(sys, "frozen", False) else [sys.executable, "-c", code],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise EngraverError(f"the engraver could not be started ({error})") from error


def _ask(process: subprocess.Popen[bytes], request: object) -> Any:
    assert process.stdin and process.stdout
    try:
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except (OSError, EOFError, ValueError, pickle.UnpicklingError):
        raise EngraverError("the engraver crashed on it") from None
