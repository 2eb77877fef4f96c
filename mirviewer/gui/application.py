"""Starting and ending the program with a window."""

import ctypes.util
import os
import signal
import sys
from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt, QTimer
from PySide6.QtGui import QFont, QIcon
from PySide6.QtWidgets import QApplication
from threadpoolctl import threadpool_limits

from mirviewer.audio.player import Player
from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.resources import RESOURCES
from mirviewer.common.times import Span
from mirviewer.gui.base.theme import type_size
from mirviewer.gui.context import AppContext
from mirviewer.gui.recordings.safekeeping import Safekeeping
from mirviewer.gui.search.warm_up import WarmUp
from mirviewer.gui.shell.faults import catch_faults
from mirviewer.gui.shell.garbage import GarbageCollector, share_one_heap
from mirviewer.gui.window import LAYOUT_NAMES, MainWindow
from mirviewer.library.home import Home
from mirviewer.library.repair.settings_files import back_up_settings, check_settings

_IDLE_POLL_MS = 100
# How long a busy worker may keep the sound callback or the GUI thread waiting for the interpreter.
_SWITCH_SECONDS = 0.0002

_windows: list[MainWindow] = []  # the present one, which nothing else keeps alive


def check_layout(name: str) -> None:
    if not MainWindow.has_layout(name):
        raise ValueError(f"there is no layout '{name}'; choose from {', '.join(LAYOUT_NAMES).lower()}")


def run_window(paths: Sequence[Path], *, demo: bool, query: Span | None, layout: str, screenshot: Path | None) -> int:
    _require_screen(may_go_without=screenshot is not None)
    application = QApplication(["mirviewer"])
    window = start_window(application)
    app = window.app
    opening = partial(window.commands.open_paths, paths, partial(app.search_for, query) if query else None)
    then = partial(app.open_demo, query) if demo else opening if paths else None
    if layout:
        window.docks.insist_on(layout)
    app.workspaces.start(where_left_off=then is None, then=then)
    if screenshot:
        return _save_screenshot(application, window, screenshot)
    return application.exec()


def start_window(application: QApplication) -> MainWindow:
    share_one_heap()
    sys.setswitchinterval(_SWITCH_SECONDS)
    threadpool_limits(1)  # the pool already fills the cores
    application.setStyle("Fusion")
    application.setQuitOnLastWindowClosed(False)
    application.setWindowIcon(QIcon(str(RESOURCES / "mirviewer.svg")))
    home = Home.default()
    about_settings = check_settings(home)
    app = AppContext(home, Player())
    if about_settings:
        app.jobs.post(partial(app.state.noticed.emit, about_settings))
    catch_faults(
        app.library.home.data / "errors.log", lambda text: app.jobs.post(partial(app.state.noticed.emit, text))
    )
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: app.jobs.post(_windows[0].close_unasked))
    GarbageCollector(app).setParent(application)
    WarmUp(app).setParent(application)
    Safekeeping(app, application)
    return _open_window(application, app)


def _open_window(application: QApplication, app: AppContext) -> MainWindow:
    font = QFont(_system_font())
    font.setPointSizeF(font.pointSizeF() * type_size(app.preferences) / 100)
    application.setFont(font)
    window = MainWindow(app)
    _windows[:] = [window]
    window.closed.connect(partial(back_up_settings, app.library.home))
    window.closed.connect(application.quit)
    window.view_actions.type_size_changed.connect(partial(_rebuild, application), Qt.ConnectionType.QueuedConnection)
    window.show()
    return window


@cache
def _system_font() -> QFont:
    return QApplication.font()


def _rebuild(application: QApplication) -> None:
    """Every size follows from the type's, so a new window shows the same work."""
    old = _windows[0]
    lesson = old.help.lesson.title if old.help.lesson.isVisible() else ""
    old.put_away()
    old.deleteLater()
    window = _open_window(application, old.app)
    window.show_page()
    if lesson:
        window.help.lesson.open(lesson)


def _require_screen(*, may_go_without: bool) -> None:
    """Where Qt finds no way to a screen it aborts the process, so look first."""
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM") or os.environ.get("WAYLAND_DISPLAY"):
        return
    if os.environ.get("DISPLAY"):
        if not ctypes.util.find_library("xcb-cursor"):
            raise MirviewerError("the window needs a system library (on Debian or Ubuntu: apt install libxcb-cursor0)")
    elif may_go_without:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    else:
        raise MirviewerError("there is no screen to show the window on; see --help for commands that need none")


def _save_screenshot(application: QApplication, window: MainWindow, path: Path) -> int:
    """Whatever went wrong on the way is reported, as nobody is watching the window."""
    app = window.app
    problems: list[str] = []
    app.state.noticed.connect(problems.append)
    image = QBuffer()
    idle_polls = 0

    def poll() -> None:
        nonlocal idle_polls
        idle_polls = 0 if app.busy or window.docks.busy else idle_polls + 1
        if idle_polls == 3:  # by now the status bar has caught up too
            window.grab().save(image, path.suffix[1:].upper())
            window.close_unasked()

    timer = QTimer(window, interval=_IDLE_POLL_MS)
    timer.timeout.connect(poll)
    timer.start()
    application.exec()
    if image.size() == 0:
        raise FileError(path, "the window was closed before the picture was taken")
    with exported_file(path) as file:
        file.write(image.data().data())
    if problem := next(filter(None, [*problems, app.viewer.problem, app.searcher.problem]), None):
        raise MirviewerError(problem)
    return 0
