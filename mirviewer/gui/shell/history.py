"""One history of undoable changes for the whole window."""

from collections.abc import Callable

from PySide6.QtGui import QUndoCommand, QUndoStack

_MOST_STEPS = 1000


class History(QUndoStack):
    def __init__(self) -> None:
        super().__init__()
        self.setUndoLimit(_MOST_STEPS)

    def do(self, text: str, change: Callable[[], object], revert: Callable[[], object]) -> None:
        """Makes the change. `text` follows "Undo" in the menu."""
        self.push(_Step(text, change, revert))


class _Step(QUndoCommand):
    def __init__(self, text: str, change: Callable[[], object], revert: Callable[[], object]) -> None:
        super().__init__(text)
        self._change, self._revert = change, revert

    def redo(self) -> None:
        self._change()

    def undo(self) -> None:
        self._revert()
