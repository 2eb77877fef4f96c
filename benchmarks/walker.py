"""Someone who does things in the window at random, mostly without waiting for the last to finish."""

import random
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QCoreApplication, QEvent, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractScrollArea,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QMessageBox,
    QWidget,
)

from mirviewer.gui.layouts.score.motif import MotifPanel
from mirviewer.gui.layouts.score.sheet import ScoreSheet
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.widgets.menus import submenu_of
from mirviewer.gui.window import MainWindow

Widget = TypeVar("Widget", bound=QWidget)

HANG_SECONDS = 120
_LEFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_KEY_NAMES = ("Space", "Return", "Escape", "Up", "Down", "Left", "Right", "Delete", "Tab", "1", "2", *"QSLFVUY")
_KEYS = [getattr(Qt.Key, f"Key_{name}") for name in _KEY_NAMES]


class Walker:
    """Dialogs get a random answer, except those for files, which are cancelled: only `scratch` is written to."""

    def __init__(self, window: MainWindow, recordings: Sequence[Path], scratch: Path, seed: int) -> None:
        self.log: list[str] = []
        self._window, self._app, self._recordings = window, window.app, recordings
        self._workspace, self._random = scratch / "walk.mirviewer", random.Random(seed)
        self._steps: dict[Callable[[], object], float] = {
            self._choose_from_a_menu: 30,
            self._click_a_plot: 8,
            self._drag_in_a_plot: 10,
            self._turn_the_wheel: 5,
            self._click_a_row: 10,
            self._press_a_key: 8,
            self._press_a_button: 5,
            self._change_a_choice: 4,
            self._search: 6,
            self._handle_the_score: 5,
            self._click_a_tab: 4,
            self._app.cancel_work: 2,
            self._app.resume_work: 3,
            self._app.state.history.undo: 3,
            self._app.state.history.redo: 1,
            self._close_a_dock: 1,
            self._open: 3,
            self._save_or_reopen: 1,
            self.settle: 3,
        }
        self._answering = QTimer(window, interval=20)
        self._answering.timeout.connect(self._answer)
        self._answering.start()

    def step(self) -> None:
        (step,) = self._random.choices(list(self._steps), list(self._steps.values()))
        self.log.append(step.__name__)
        step()
        self._pause(self._random.choice([0, 0, 0.005, 0.03]))
        self._answer()

    def settle(self) -> None:
        deadline = time.monotonic() + HANG_SECONDS
        self._pause(0.01)
        while self._app.busy or self._window.docks.busy:
            if time.monotonic() > deadline:
                raise TimeoutError(f"still busy after {self.log[-10:]}")
            self._pause(0.01)

    def _pause(self, seconds: float) -> None:
        time.sleep(seconds)  # unlike QTest.qWait, this lets the workers have the interpreter
        QApplication.processEvents()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _answer(self) -> None:
        if popup := QApplication.activePopupWidget():
            popup.close()
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QMessageBox):
            self._random.choice(dialog.buttons()).click()
        elif isinstance(dialog, QDialog):
            (dialog.reject if isinstance(dialog, QFileDialog) or self._random.random() < 0.3 else dialog.accept)()

    def _any(self, kind: type[Widget]) -> Widget | None:
        seen = [each for each in self._window.findChildren(kind) if each.isVisible() and each.isEnabled()]
        if not seen:
            return None
        chosen = self._random.choice(seen)
        self.log[-1] += f" {chosen.accessibleName() or chosen.toolTip()[:30] or type(chosen).__name__}"
        return chosen

    def _point(self, area: QAbstractScrollArea) -> QPoint:
        room = area.viewport()
        return QPoint(self._random.randint(1, max(1, room.width())), self._random.randint(1, max(1, room.height())))

    def _choose_from_a_menu(self) -> None:
        actions: list[QAction] = self._window.menus.actions()
        while usable := [each for each in actions if each.isEnabled() and each.isVisible() and each.text()]:
            action = self._random.choice(usable)
            self.log[-1] += f" ▸ {action.iconText()}"
            menu = submenu_of(action)
            if menu is None:
                if action not in (self._window.commands.quit, *self._window.view_actions.type_sizes):  # these end it
                    action.trigger()
                return
            if menu is self._window.menus.devices:
                return
            menu.aboutToShow.emit()
            actions = menu.actions()

    def _click_a_plot(self) -> None:
        if plot := self._any(Plot):
            modifier = self._random.choice([_PLAIN, _PLAIN, Qt.KeyboardModifier.ShiftModifier])
            click = self._random.choice([QTest.mouseClick, QTest.mouseClick, QTest.mouseDClick])
            click(plot.viewport(), _LEFT, modifier, self._point(plot))

    def _drag_in_a_plot(self) -> None:
        if plot := self._any(Plot):
            QTest.mousePress(plot.viewport(), _LEFT, _PLAIN, self._point(plot))
            for _ in range(2):
                QTest.mouseMove(plot.viewport(), end := self._point(plot))
            QTest.mouseRelease(plot.viewport(), _LEFT, _PLAIN, end)

    def _handle_the_score(self) -> None:
        if sheet := self._any(ScoreSheet):
            start, end = (
                QPoint(self._random.randrange(sheet.width()), self._random.randrange(sheet.height())) for _ in "ab"
            )
            QTest.mousePress(sheet, _LEFT, _PLAIN, start)
            QTest.mouseMove(sheet, end := self._random.choice([start, end]))
            QTest.mouseRelease(sheet, _LEFT, _PLAIN, end)
        if motif := self._any(MotifPanel):
            motif.field.insert("".join(self._random.choices("CDEFGABcdez2/|^_ [", k=4)))

    def _turn_the_wheel(self) -> None:
        if plot := self._any(Plot):
            place, turn = QPointF(self._point(plot)), QPoint(0, 120 * self._random.randint(-6, 6))
            modifier = self._random.choice(
                [_PLAIN, Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier]
            )
            buttons, phase = Qt.MouseButton.NoButton, Qt.ScrollPhase.NoScrollPhase
            QApplication.sendEvent(
                plot.viewport(), QWheelEvent(place, place, QPoint(), turn, buttons, modifier, phase, False)
            )

    def _click_a_row(self) -> None:
        if view := self._any(QAbstractItemView):
            place = self._point(view)
            place.setY(1 + place.y() // 2)
            QTest.mouseClick(view.viewport(), _LEFT, _PLAIN, place)

    def _press_a_key(self) -> None:
        key = self._random.choice(_KEYS)
        self.log[-1] += f" {key.name}"
        QTest.keyClick(QApplication.focusWidget() or self._window, key)

    def _press_a_button(self) -> None:
        if button := self._any(QAbstractButton):
            button.click()

    def _change_a_choice(self) -> None:
        if (box := self._any(QComboBox)) and box.count():
            box.setCurrentIndex(index := self._random.randrange(box.count()))
            box.activated.emit(index)

    def _click_a_tab(self) -> None:
        tabs = self._window.menu_row.tabs
        QTest.mouseClick(tabs, _LEFT, _PLAIN, tabs.tabRect(self._random.randrange(tabs.count())).center())

    def _search(self) -> None:
        start = self._random.uniform(0, self._app.state.duration)
        self._app.search_for((start, start + self._random.choice([0.5, 3, 10, 20])))

    def _close_a_dock(self) -> None:
        if docks := [dock for dock in self._window.panels.docks.values() if dock.isVisible()]:
            self._random.choice(docks).close()

    def _open(self) -> None:
        self._window.commands.open_paths(
            self._random.sample(self._recordings, self._random.randint(1, len(self._recordings)))
        )

    def _save_or_reopen(self) -> None:
        if self._random.random() < 0.5:
            self._app.workspaces.save(self._workspace)
        else:
            self._window.commands.open_paths([self._workspace])
