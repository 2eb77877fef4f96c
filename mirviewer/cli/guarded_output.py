"""Standard output on a full disk, a closed pipe, or a console with few letters."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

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
            raise OutputError(f"the output is incomplete ({cause_of(error)})") from error


@contextmanager
def guarded_output() -> Iterator[None]:
    """Within it, a failure to print raises `OutputError`, and a letter that the console lacks appears as its code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    output: Any = _GuardedOutput(sys.stdout or io.StringIO())  # there is none if it was closed before the start
    with redirect_stdout(output):
        try:
            yield
        finally:
            output.flush()
