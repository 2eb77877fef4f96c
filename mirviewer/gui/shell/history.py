"""The history of undoable changes, for the whole window."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QUndoCommand, QUndoGroup, QUndoStack

_MOST_STEPS = 1000


class History(QUndoStack):
    def __init__(self, group: QUndoGroup) -> None:
        super().__init__(group)
        self.setUndoLimit(_MOST_STEPS)

    def do(self, text: str, change: Callable[[], object], revert: Callable[[], object]) -> None:
        """Makes the change. `text` follows "Undo" in the menu."""
        self.push(_Step(text, change, revert))


class Histories(QUndoGroup):
    """The demo has its own: undoing what is out of sight would go unnoticed."""

    stepped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.own, self.demo = History(self), History(self)
        for history in (self.own, self.demo):
            history.indexChanged.connect(self.stepped)
        self.setActiveStack(self.own)

    def clear(self) -> None:
        self.own.clear()
        self.demo.clear()


class _Step(QUndoCommand):
    def __init__(self, text: str, change: Callable[[], object], revert: Callable[[], object]) -> None:
        super().__init__(text)
        self._change, self._revert = change, revert

    def redo(self) -> None:
        self._change()

    def undo(self) -> None:
        self._revert()
