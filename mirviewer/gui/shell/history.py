"""The history of undoable changes, for the whole window."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import Signal
from PySide6.QtGui import QUndoCommand, QUndoGroup, QUndoStack

_MOST_STEPS = 1000


class History(QUndoStack):
    def __init__(self, group: QUndoGroup) -> None:
        super().__init__(group)
        self.setUndoLimit(_MOST_STEPS)
        self._gestures_ended = 0

    def do(
        self, text: str, change: Callable[[], object], revert: Callable[[], object], *, gesture: object = None
    ) -> None:
        """Makes the change. `text` follows "Undo" in the menu.

        Changes in a row with an equal `gesture`, such as those of a drag, are one step until `end_gesture`.
        """
        self.push(_Step(text, change, revert, gesture and (gesture, self._gestures_ended)))

    def end_gesture(self) -> None:
        self._gestures_ended += 1

    @contextmanager
    def as_one_step(self, text: str) -> Iterator[None]:
        self.beginMacro(text)
        try:
            yield
        finally:
            self.endMacro()


class Histories(QUndoGroup):
    """The demo has its own: undoing what is out of sight would go unnoticed."""

    stepped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.own, self.demo = History(self), History(self)
        for history in (self.own, self.demo):
            history.indexChanged.connect(self.stepped)
        self.setActiveStack(self.own)

    @property
    def active(self) -> History:
        return self.demo if self.activeStack() is self.demo else self.own

    def clear(self) -> None:
        self.own.clear()
        self.demo.clear()


class _Step(QUndoCommand):
    def __init__(self, text: str, change: Callable[[], object], revert: Callable[[], object], gesture: object) -> None:
        super().__init__(text)
        self._change, self._revert, self._gesture = change, revert, gesture

    def id(self) -> int:
        return 0 if self._gesture else -1  # Qt offers steps with the same number for merging

    def mergeWith(self, other: QUndoCommand) -> bool:
        if isinstance(other, _Step) and other._gesture == self._gesture:
            self._change = other._change
            return True
        return False

    def redo(self) -> None:
        self._change()

    def undo(self) -> None:
        self._revert()
