"""Naming an item where it is shown."""

from PySide6.QtCore import QEvent, QRectF, QStringListModel, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit, QWidget

from mirviewer.gui.context import AppContext

_Key = Qt.Key
_TAKING = (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Tab)
_LEAST_LETTERS = 16


class LabelField(QLineEdit):
    """Enter takes the text, Tab goes on to the next item, and Escape leaves all as it was."""

    def __init__(self, app: AppContext, parent: QWidget) -> None:
        super().__init__(parent)
        self._state, self._store, self._marking = app.state, app.annotator.store, app.annotator.marking
        self._offers, self._former = QStringListModel(self), ""
        self._chooser = QCompleter(self._offers, self)
        self._chooser.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._chooser.setWidget(self)
        self._chooser.activated.connect(self._pick)
        self._chooser.highlighted.connect(self.setText)
        self.setAccessibleName("Label")
        self.setAcceptDrops(False)
        self.hide()
        self._subject: object = None
        self._store.chosen_changed.connect(self._follow_choice)

    def open(self, room: QRectF) -> None:
        """Over the chosen item, which lies at the left of `room`."""
        store, parent = self._store, self.parentWidget()
        if store.current is None or parent is None:
            return
        row, lane = int(store.chosen[0]), store.lane
        self._subject, self._former = self._chosen, lane.text(row) if lane else store.current.layer.items[row].label
        width = min(max(round(room.width()), _LEAST_LETTERS * self.fontMetrics().averageCharWidth()), 300)
        height = min(self.sizeHint().height(), parent.height())
        top = min(max(round(room.center().y() - height / 2), 0), parent.height() - height)
        self.setGeometry(max(0, min(round(room.left()), parent.width() - width)), top, width, height)
        self.setText(self._former)
        self.selectAll()
        self.show()
        self.setFocus()
        self._offers.setStringList(lane.offers(row) if lane else [])
        if self._offers.rowCount() > 1:
            self._chooser.complete()
        if lane:
            self._state.pointed.emit(f"{lane.advice}. Enter takes it, and Tab goes on to the next.")

    def finish(self) -> None:
        """Leaving it as it was confirms nothing."""
        if not self.isHidden():
            self._close()
            if self.text() != self._former and self._subject == self._chosen:
                self._marking.set_label(self.text())

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in (*_TAKING, _Key.Key_Escape, _Key.Key_Up, _Key.Key_Down):
            if event.type() == QEvent.Type.KeyPress:
                self._press(event.key())
            event.setAccepted(event.type() != QEvent.Type.KeyPress or event.key() not in (_Key.Key_Up, _Key.Key_Down))
            return True
        return super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.finish()

    @property
    def _chosen(self) -> object:
        """Told by its time, as a lane may be made anew while the user types."""
        store = self._store
        return store.current and (
            store.recording_id,
            store.current.layer.name,
            store.current.starts[store.chosen].tolist(),
        )

    def _press(self, key: int) -> None:
        if key == _Key.Key_Escape:
            self._close()
        elif key in _TAKING:
            self.finish()
        store = self._store
        row = int(store.chosen.max(initial=-1)) + 1
        if key == _Key.Key_Tab and store.current and 0 < row < len(store.current.starts):
            store.choose(store.place, [row])
            self._marking.visit(row)
            self._marking.label_wanted.emit()

    def _pick(self, text: str) -> None:
        self.setText(text)
        self._former = ""  # picking the one that it is confirms it
        self.finish()

    def _follow_choice(self) -> None:
        if not self.isHidden() and self._subject != self._chosen:
            self._close()

    def _close(self) -> None:
        if popup := self._chooser.popup():
            popup.hide()
        had_focus = self.hasFocus()
        self.hide()
        if had_focus:
            self.window().setFocus()  # and not the next text field, which would take the keys
