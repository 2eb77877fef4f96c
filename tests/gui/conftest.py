import gc
import itertools

import pytest
from PySide6.QtCore import QCoreApplication, QEvent

from tests.support.user import User

_tests = itertools.count(1)


@pytest.fixture
def start(qtbot):
    """Starts the program, as often as a test likes. Garbage is collected on this thread only, as in the program."""
    users = []

    def start_program(player=None):
        users.append(User(qtbot, player))
        return users[-1]

    gc.disable()
    yield start_program
    for each in users:
        each.window.close_unasked()
        each.window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    users.clear()
    if next(_tests) % 10 == 0:
        gc.unfreeze()
    gc.collect()
    gc.freeze()  # or each collection would go through all the modules again
    gc.enable()


@pytest.fixture
def user(start, folder):
    opened = start()
    opened.open(folder)
    return opened
