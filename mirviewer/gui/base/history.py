"""The history of undoable changes, for the whole window."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import Signal
from PySide6.QtGui import QUndoCommand, QUndoGroup, QUndoStack

from mirviewer.project.project import Project
from mirviewer.project.records import Change

_MOST_STEPS = 1000


class History(QUndoStack):
    def __init__(self, group: QUndoGroup) -> None:
        super().__init__(group)
        self.setUndoLimit(_MOST_STEPS)
        self._gestures_ended = 0

    def do(self, text: str, change: Callable[[], object], revert: Callable[[], object]) -> None:
        """For what is no record of the project, such as a setting. `text` follows "Undo" in the menu."""
        self.push(_Step(text, change, revert))

    def edit(
        self,
        text: str,
        project: Project,
        changes: Sequence[Change],
        gesture: object,
        then: Callable[[bool], None] | None,
    ) -> None:
        """See `Editor.do`."""
        self.push(_Edit(text, project, changes, gesture and (gesture, self._gestures_ended), then))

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
    def __init__(self, text: str, change: Callable[[], object], revert: Callable[[], object]) -> None:
        super().__init__(text)
        self._change, self._revert = change, revert

    def redo(self) -> None:
        self._change()

    def undo(self) -> None:
        self._revert()


class _Edit(QUndoCommand):
    def __init__(
        self,
        text: str,
        project: Project,
        changes: Sequence[Change],
        gesture: object,
        then: Callable[[bool], None] | None,
    ) -> None:
        super().__init__(text)
        self._project, self._changes, self._gesture, self._then = project, list(changes), gesture, then

    def id(self) -> int:
        return 0 if self._gesture else -1  # Qt offers steps with the same number for merging

    def mergeWith(self, other: QUndoCommand) -> bool:
        if isinstance(other, _Edit) and other._gesture == self._gesture:
            self._changes += other._changes
            return True
        return False

    def redo(self) -> None:
        self._apply(self._changes, is_undo=False)

    def undo(self) -> None:
        self._apply([each.inverse for each in reversed(self._changes)], is_undo=True)
        self._changes = [each._replace(yields=True) for each in self._changes]

    def _apply(self, changes: list[Change], *, is_undo: bool) -> None:
        self._project.apply(changes)
        if self._then:
            self._then(is_undo)
