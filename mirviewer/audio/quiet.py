"""Keeping libmpg123 off the terminal. libsndfile offers no way to its switch for that.

C's `stderr` is pointed elsewhere while it works. The descriptor stays, so what Python writes meanwhile still arrives.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

_lock = threading.Lock()
_saved: list[int | None] = []  # an entry for each call under way; the first is the real stream


@contextmanager
def c_messages_dropped() -> Iterator[None]:
    if not (streams := _streams()):
        yield
        return
    stderr, nowhere = streams
    with _lock:
        _saved.append(stderr.value)
        stderr.value = nowhere
    try:
        yield
    finally:
        with _lock:
            stderr.value = _saved.pop()


@cache
def _streams() -> tuple[ctypes.c_void_p, int] | None:
    """None where `stderr` is not a variable, as on Windows and with musl."""
    if os.name != "posix":
        return None
    libc = ctypes.CDLL(None)
    name = "__stderrp" if sys.platform == "darwin" else "stderr" if hasattr(libc, "gnu_get_libc_version") else None
    libc.fopen.restype = ctypes.c_void_p
    nowhere = name and libc.fopen(os.fsencode(os.devnull), b"w")
    return (ctypes.c_void_p.in_dll(libc, name), nowhere) if name and nowhere else None
