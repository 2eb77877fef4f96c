"""Waiting while the window goes on working."""

import time
from collections.abc import Callable

from PySide6.QtCore import QEventLoop, QTimer


def pause(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_until(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 600
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        pause(0.005)
