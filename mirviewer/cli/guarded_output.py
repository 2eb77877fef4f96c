"""Standard output on a full disk, a closed pipe, or a console with few letters."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from mirviewer.common import systems
from mirviewer.common.errors import MirviewerError, cause_of


class OutputError(MirviewerError):
    """Standard output takes no more."""


class _GuardedOutput:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._blaming():
            return self._stream.write(text)

    def flush(self) -> None:
        with self._blaming():
            self._stream.flush()

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), self._stream.fileno())  # or Python tries again as it exits
            is_unread = systems.SYSTEM == "win32" and error.errno == errno.EINVAL  # its word for a closed pipe
            cause = BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) if is_unread else error
            raise OutputError(f"the output is incomplete ({cause_of(cause)})") from cause


@contextmanager
def guarded_output() -> Iterator[None]:
    """Within it, a failure to print raises `OutputError`, and a letter that the console lacks appears as its code."""
    # Windows would give a pipe or a file its ANSI code page, which has neither musical signs nor most names.
    encoding = "utf-8" if systems.SYSTEM == "win32" and not os.environ.get("PYTHONIOENCODING") else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    output: Any = _GuardedOutput(sys.stdout or io.StringIO())  # there is none if it was closed before the start
    with redirect_stdout(output):
        try:
            yield
        finally:
            output.flush()
