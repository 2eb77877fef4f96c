"""An unexpected exception is logged and reported, and the program goes on."""

import faulthandler
import logging
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from mirviewer import __version__
from mirviewer.common.errors import printable

_LOG_BYTES = 10**6


def catch_faults(log_path: Path, tell: Callable[[str], None]) -> None:
    """`tell` may be called on any thread."""
    handler = RotatingFileHandler(log_path, "a", _LOG_BYTES, 1, "utf-8", delay=True, errors="backslashreplace")
    handler.setFormatter(logging.Formatter(f"%(asctime)s mirviewer {__version__} on {sys.platform}\n%(message)s"))
    last = ""

    def report(kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        nonlocal last
        text = "".join(traceback.format_exception(kind, error, trace))
        if text == last:  # a fault in painting would otherwise feed on its own message
            return
        last = text
        if sys.stderr:
            sys.stderr.write(text)
        with suppress(OSError):
            handler.handle(logging.makeLogRecord({"msg": text}))
        what = printable(repr(error))[:200]
        tell(f"Something went wrong ({what}). You can carry on working. The details are in {printable(log_path)}")

    sys.excepthook = report
    threading.excepthook = lambda fault: report(fault.exc_type, fault.exc_value, fault.exc_traceback)
    with suppress(RuntimeError, ValueError, AttributeError):  # there is no terminal
        faulthandler.enable()
