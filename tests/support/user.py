"""Someone at the window, with a mouse and a keyboard."""

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from mirviewer.audio.player import Player
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.menus import submenu_of
from mirviewer.gui.window import MainWindow
from mirviewer.library.home import Home
from tests.support.speaker import Speaker

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


def lists_below(actions):
    yield actions
    for menu in filter(None, map(submenu_of, actions)):
        yield from lists_below(menu.actions())


class User:
    def __init__(self, qtbot, player=None):
        self.qtbot, self.speaker = qtbot, Speaker()
        self.app = AppContext(Home.default(), player or Player(self.speaker.open))
        self.state = self.app.state
        self.show(MainWindow.over(self.app))
        self.app.workspaces.start(where_left_off=True)
        self.settle()

    def show(self, window):
        self.window, self.panels = window, window.panels
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 740)
        with self.qtbot.waitActive(self.window):
            self.window.show()
            self.window.activateWindow()

    @property
    def view(self):
        return self.window.docks.view

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def settle(self):
        for _ in range(2):  # painting may ask for more work
            self.wait(lambda: not self.window.docks.busy)
            self.window.grab()
            self.wait(lambda: not (self.app.busy or self.window.docks.busy))

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
        for kind in (QDragEnterEvent, QDropEvent):
            QApplication.sendEvent(self.window.windowHandle(), kind(QPointF(400, 300), actions, data, LEFT, PLAIN))

    def open(self, *paths):
        self.drop(*paths)
        self.settle()

    def point(self, panel, time, height=None):
        y = panel.area.center().y() if height is None else panel.pixel_y(height)
        return QPoint(round(panel.pixel_x(time)), round(y))

    def drag(self, panel, start, end):
        first, last = self.point(panel, start), self.point(panel, end)
        QTest.mousePress(panel.viewport(), LEFT, pos=first)
        for place in ((first + last) / 2, last):
            QTest.mouseMove(panel.viewport(), place)
        QTest.mouseRelease(panel.viewport(), LEFT, pos=last)

    def click(self, widget, place=None):
        QTest.mouseClick(widget, LEFT, pos=place or widget.rect().center())

    def click_row(self, view, row):
        self.click(view.viewport(), view.visualRect(view.model().index(row, 0)).center())

    def wheel(self, panel, place, notches, modifier=PLAIN):
        place, no_phase = QPointF(place), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(
            place, place, QPoint(), QPoint(0, 120 * notches), Qt.MouseButton.NoButton, modifier, no_phase, False
        )
        QApplication.sendEvent(panel.viewport(), event)

    def press(self, key, modifier=PLAIN):
        QTest.keyClick(QApplication.focusWidget() or self.window, key, modifier)
        self.wait(lambda: not self.window.docks.busy)

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)

    def choose(self, text):
        actions = [
            action for each in lists_below(self.window.menus.actions()) for action in each if not submenu_of(action)
        ]
        next(action for action in actions if action.iconText().startswith(text)).trigger()
        self.wait(lambda: not self.window.docks.busy)

    def search(self, start, end):
        self.drag(self.panels["Spectrogram"], start, end)
        self.press(Qt.Key.Key_Return)
        self.settle()

    def rows(self, view):
        return [view.model().index(row, 0).data() for row in range(view.model().rowCount())]
