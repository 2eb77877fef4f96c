"""A message that floats over the foot of the window, so that it moves nothing."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QWidget

from mirviewer.gui.shell.state import State
from mirviewer.gui.widgets.buttons import icon_button
from mirviewer.gui.widgets.labels import plain_label

_SHOWN_MS, _MS_PER_LETTER = 4000, 40
_WIDEST_LETTERS, _GAP = 110, 10


class Notice(QFrame):
    """A problem stays until it is dismissed or replaced. Good news leaves by itself, though not under the pointer."""

    def __init__(self, over: QWidget, state: State) -> None:
        super().__init__(over, frameShape=QFrame.Shape.Box)
        self.setAutoFillBackground(True)
        self.setForegroundRole(QPalette.ColorRole.PlaceholderText)  # of the frame
        self._over = over
        self.label, self.undo = plain_label(), QPushButton("Undo")
        self.label.setForegroundRole(QPalette.ColorRole.Text)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.undo.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.undo.clicked.connect(state.histories.undo)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 6, 6)
        for widget in (self.label, self.undo, icon_button("close", "Dismiss", self.hide)):
            row.addWidget(widget)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(lambda: self._timer.start() if self.underMouse() else self.hide())
        state.noticed.connect(self._warn)
        state.reported.connect(self._report)
        state.undo_offered.connect(self._offer_undo)
        state.notice_withdrawn.connect(self._withdraw)
        state.histories.indexChanged.connect(self._end_offer)
        over.installEventFilter(self)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and not self.isHidden():
            self._place()
        return False

    def _warn(self, message: str) -> None:
        self._show(message, QPalette.ColorRole.AlternateBase)
        self._timer.stop()

    def _report(self, message: str, *, offers_undo: bool = False) -> None:
        self._show(message, QPalette.ColorRole.Base, offers_undo=offers_undo)
        self._timer.start(_SHOWN_MS * (1 + offers_undo) + _MS_PER_LETTER * len(message))

    def _offer_undo(self, message: str) -> None:
        self._report(message, offers_undo=True)

    def _withdraw(self, message: str) -> None:
        if message == self.label.text():
            self.hide()

    def _end_offer(self) -> None:
        """Undo would now take back another step."""
        if not self.undo.isHidden():
            self.hide()

    def _show(self, message: str, background: QPalette.ColorRole, *, offers_undo: bool = False) -> None:
        self.label.setText(message)
        self.undo.setVisible(offers_undo)
        self.setBackgroundRole(background)
        self._place()
        self.show()
        self.raise_()

    def _place(self) -> None:
        metrics, room = self.fontMetrics(), self._over.rect()
        widest = min(_WIDEST_LETTERS * metrics.averageCharWidth(), int(0.7 * room.width()))
        width = min(metrics.size(0, self.label.text()).width() + 4, widest)
        self.label.setMinimumSize(0, 0)
        self.label.setFixedSize(width, max(0, self.label.heightForWidth(width)))
        self.adjustSize()
        self.move(room.center().x() - self.width() // 2, room.bottom() - self.height() - _GAP)
