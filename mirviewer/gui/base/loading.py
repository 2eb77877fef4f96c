"""Importing modules while the window goes on answering."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module

from PySide6 import QtCore, QtGui, QtWidgets

_TYPES_PER_STEP, _WAIT_SECONDS = 50, 0.01


def loading(*modules: str) -> Iterator[object]:
    """A step for each turn of the event loop, while a worker does it.

    PySide makes each class of Qt on first use. That must not happen on two threads at once, so all are made first.
    """
    names = [
        (module, name) for module in (QtCore, QtGui, QtWidgets) for name in dir(module) if name not in vars(module)
    ]
    for first in range(0, len(names), _TYPES_PER_STEP):
        yield [getattr(*each) for each in names[first : first + _TYPES_PER_STEP]]
    with ThreadPoolExecutor(1) as worker:
        work = worker.submit(lambda: [import_module(each) for each in modules])
        while not wait([work], _WAIT_SECONDS).done:
            yield work
        work.result()
