"""Starting the controllers, and what runs beside them for as long as the program does."""

from functools import partial

from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from mirviewer.audio.player import Player
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.safekeeping import Safekeeping
from mirviewer.gui.search.warm_up import WarmUp
from mirviewer.gui.shell.faults import catch_faults
from mirviewer.gui.shell.garbage import GarbageCollector
from mirviewer.library.home import Home


def start_work(application: QApplication, home: Home) -> AppContext:
    app = AppContext(home, Player())

    def tell(text: str) -> None:
        app.jobs.post(partial(app.state.noticed.emit, text))

    # The pool already fills the cores.
    app.jobs.start(lambda job: threadpool_limits(1), lambda _: None, print, is_routine=True)
    catch_faults(home.data / "errors.log", tell)
    GarbageCollector(app).setParent(application)
    WarmUp(app).setParent(application)
    Safekeeping(app, application)
    return app
