"""Starting and ending the program with a window."""

import ctypes.util
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt, QTimer
from PySide6.QtGui import QFont, QIcon
from PySide6.QtWidgets import QApplication

from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.common.resources import RESOURCES
from mirviewer.common.times import Span
from mirviewer.gui.base.loading import loading
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.theme import apply_palette, theme_named, type_size
from mirviewer.gui.shell.garbage import share_one_heap
from mirviewer.gui.window import HEAVY_MODULES, MainWindow
from mirviewer.gui.window import check_layout as check_layout
from mirviewer.library.home import Home
from mirviewer.library.repair.settings_files import back_up_settings, check_settings

_IDLE_POLL_MS = 100
# How long a busy worker may keep the sound callback or the GUI thread waiting for the interpreter.
_SWITCH_SECONDS = 0.0002

_windows: list[MainWindow] = []  # the present one, which nothing else keeps alive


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
    """The window is there at once, and answers while the rest of the program is loaded."""
    share_one_heap()
    sys.setswitchinterval(_SWITCH_SECONDS)
    application.setStyle("Fusion")
    application.setQuitOnLastWindowClosed(False)
    application.setWindowIcon(QIcon(str(RESOURCES / "mirviewer.svg")))
    home = Home.default()
    about_settings = check_settings(home)
    preferences = Preferences(home.data / "settings.ini")
    apply_palette(theme_named(preferences.get("theme", "system")))
    window = _open_window(application, preferences)
    _step_through(loading(*HEAVY_MODULES, "mirviewer.gui.shell.upkeep"), window)
    with import_lock:
        from mirviewer.gui.shell.upkeep import start_work

    app = start_work(application, home)
    _step_through(window.furnish(app), window)
    _connect(application, window)
    if about_settings:
        app.state.noticed.emit(about_settings)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: app.jobs.post(_windows[0].close_unasked))
    return window


def _step_through(steps: Iterator[object], window: MainWindow) -> None:
    QApplication.processEvents()
    for _ in steps:
        QApplication.processEvents()
        if not window.isVisible():  # closed before there was anything to lose
            raise SystemExit(0)


def _open_window(application: QApplication, preferences: Preferences) -> MainWindow:
    font = QFont(_system_font())
    font.setPointSizeF(font.pointSizeF() * type_size(preferences) / 100)
    application.setFont(font)
    _windows[:] = [MainWindow(preferences)]
    _windows[0].show()
    return _windows[0]


def _connect(application: QApplication, window: MainWindow) -> None:
    window.closed.connect(partial(back_up_settings, window.app.library.home))
    window.closed.connect(application.quit)
    window.view_actions.type_size_changed.connect(partial(_rebuild, application), Qt.ConnectionType.QueuedConnection)


@cache
def _system_font() -> QFont:
    return QApplication.font()


def _rebuild(application: QApplication) -> None:
    """Every size follows from the type's, so a new window shows the same work."""
    old = _windows[0]
    lesson = old.help.lesson.title if old.help.lesson.isVisible() else ""
    old.put_away()
    old.deleteLater()
    window = _open_window(application, old.app.preferences)
    for _ in window.furnish(old.app):
        pass
    _connect(application, window)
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
    with import_lock:
        from mirviewer.audio.safe_export import exported_file

    with exported_file(path) as file:
        file.write(image.data().data())
    if problem := next(filter(None, [*problems, app.viewer.problem, app.searcher.problem]), None):
        raise MirviewerError(problem)
    return 0
