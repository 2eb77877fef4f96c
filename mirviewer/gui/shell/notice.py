"""A message in the status bar, where it moves nothing and covers no panel."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QToolButton, QWidget

from mirviewer.gui.base.state import State
from mirviewer.gui.widgets.buttons import icon_button
from mirviewer.gui.widgets.labels import ShortenedLabel, plain_label

_SHOWN_MS, _MS_PER_LETTER = 4000, 40
_READOUT_LETTERS = 36  # left free for what is under the pointer


class Notice(QFrame):
    """A problem stays until it is dismissed or replaced. Good news leaves by itself, though not under the pointer.

    One that needs several lines rises above the bar for as long as it takes to read, and then folds to one line.
    """

    def __init__(self, over: QWidget, state: State) -> None:
        """`over` is the free stretch of the status bar."""
        super().__init__(over.window(), frameShape=QFrame.Shape.Box)
        self.setAutoFillBackground(True)
        self.setForegroundRole(QPalette.ColorRole.PlaceholderText)  # of the frame
        self._over, self._is_problem, self._is_folded = over, False, False
        self.label, self._line = plain_label(), ShortenedLabel()
        self.undo, self.more = QToolButton(), QToolButton()
        self.undo.setText("Undo")
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.undo.clicked.connect(state.histories.undo)
        self.more.clicked.connect(self._toggle_fold)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 0, 2, 0)
        for label in (self.label, self._line):
            label.setForegroundRole(QPalette.ColorRole.Text)
            row.addWidget(label)
        self._buttons = (self.undo, self.more, icon_button("close", "Dismiss", self.hide))
        for button in self._buttons:
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            row.addWidget(button, 0, Qt.AlignmentFlag.AlignBottom)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._give_way)
        state.noticed.connect(self._warn)
        state.reported.connect(self._report)
        state.undo_offered.connect(self._offer_undo)
        state.notice_withdrawn.connect(self._withdraw)
        state.histories.indexChanged.connect(self._end_offer)
        for widget in filter(None, (over, over.parentWidget())):
            widget.installEventFilter(self)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move) and not self.isHidden():
            self._place()
        return False

    def _warn(self, message: str) -> None:
        self._show(message, is_problem=True)

    def _report(self, message: str) -> None:
        self._show(message)

    def _offer_undo(self, message: str) -> None:
        self._show(message, offers_undo=True)

    def _withdraw(self, message: str) -> None:
        if message == self.label.text():
            self.hide()

    def _end_offer(self) -> None:
        """Undo would now take back another step."""
        if not self.undo.isHidden():
            self.hide()

    def _give_way(self) -> None:
        if self.underMouse():
            self._timer.start()
        elif self._is_problem:
            self._toggle_fold()
        else:
            self.hide()

    def _toggle_fold(self) -> None:
        self._is_folded = not self._is_folded
        if self._is_problem:
            self._timer.stop()
        self._place()

    def _show(self, message: str, *, is_problem: bool = False, offers_undo: bool = False) -> None:
        self._is_problem, self._is_folded = is_problem, False
        self.label.setText(message)
        self._line.setText(" ".join(message.splitlines()))
        self.undo.setVisible(offers_undo)
        self.setBackgroundRole(QPalette.ColorRole.AlternateBase if is_problem else QPalette.ColorRole.Base)
        self._place()
        self.show()
        self.raise_()
        self._timer.start(_SHOWN_MS * (1 + offers_undo) + _MS_PER_LETTER * len(message))

    def _place(self) -> None:
        metrics, text, over = self.fontMetrics(), self.label.text(), self._over
        left = min(_READOUT_LETTERS * metrics.averageCharWidth(), over.width() // 4)
        self.more.setText("More" if self._is_folded else "Less")
        buttons = [button for button in self._buttons if button is not self.undo or not button.isHidden()]
        room = max(1, over.width() - left - 16 - sum(button.sizeHint().width() + 6 for button in buttons))
        wanted = metrics.size(0, text).width() + 4
        is_long = "\n" in text or wanted > room + self.more.sizeHint().width()
        width = min(wanted, room) if is_long else wanted
        self.more.setVisible(is_long)
        self.label.setVisible(not (is_long and self._is_folded))
        self._line.setVisible(is_long and self._is_folded)
        self._line.setFixedWidth(width)
        self.label.setMinimumSize(0, 0)
        self.label.setFixedSize(width, max(0, self.label.heightForWidth(width)) + 8 * is_long)
        self.adjustSize()
        bar = over.parentWidget() or over
        foot = bar.mapTo(over.window(), QPoint(over.x() + left, bar.height() - 1))
        self.move(foot.x(), foot.y() - self.height())
