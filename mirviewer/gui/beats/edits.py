"""What the listener has set of each recording's rhythm, and the undoable steps that change it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.gui.shell.state import State
from mirviewer.rhythm.methods import Corrections


@dataclass(frozen=True)
class RhythmEdits:
    """The fields have the names of `SavedRecording`'s."""

    corrections: Corrections = field(default_factory=Corrections)
    onset_marks: tuple[float, ...] = ()
    onset_thresholds: Mapping[str, float] = field(default_factory=dict)  # by method
    drum_labels: Mapping[str, str] = field(default_factory=dict)


class RhythmEditStore(QObject):
    shown_changed = Signal(object)  # with the former edits

    def __init__(self, state: State) -> None:
        super().__init__()
        self.by_path: dict[Path, RhythmEdits] = {}  # without the empty ones
        self._state = state
        self._moves: dict[Path, Path] = {}  # for the steps that were taken before

    @property
    def shown(self) -> RhythmEdits:
        return self.by_path.get(self._state.path or Path(), RhythmEdits())

    def load(self, edits: Mapping[Path, RhythmEdits]) -> None:
        self.by_path, self._moves = {path: each for path, each in edits.items() if each != RhythmEdits()}, {}

    def change(self, text: str, edits: RhythmEdits, *, gesture: object = None) -> None:
        """Of the shown recording."""
        if (path := self._state.path) and edits != self.shown:
            change, revert = (partial(self._take, path, each) for each in (edits, self.shown))
            self._state.history.do(text, change, revert, gesture=gesture and (gesture, path))

    def follow_move(self, former: Path, path: Path) -> None:
        self._moves = {old: path if new == former else new for old, new in self._moves.items() if old != path}
        self._moves[former] = path
        if edits := self.by_path.pop(former, None):
            self._take(path, edits)

    def _take(self, path: Path, edits: RhythmEdits) -> None:
        path, former = self._moves.get(path, path), self.shown
        self.by_path[path] = edits
        if edits == RhythmEdits():
            del self.by_path[path]
        if path == self._state.path:
            self.shown_changed.emit(former)
