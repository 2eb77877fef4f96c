"""Which scores the user has linked, and the bar lines they have moved."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from mirviewer.gui.shell.state import State
from mirviewer.score.following import Correction
from mirviewer.workspace.model import ScoreLink


class ScoreLinks(QObject):
    """An unlinked score is remembered with its corrections, also so that it is not found beside a recording again."""

    changed = Signal()

    def __init__(self, state: State) -> None:
        super().__init__()
        self.by_path: dict[Path, ScoreLink] = {}
        self._state = state

    @property
    def linked(self) -> list[Path]:
        return [path for path, link in self.by_path.items() if link.is_linked]

    def load(self, links: Iterable[ScoreLink]) -> None:
        self.by_path = {link.path: link for link in links}
        self.changed.emit()

    def link(self, path: Path) -> None:
        if path not in self.linked:
            self._edit("Link the Score", path, is_linked=True)

    def adopt(self, path: Path) -> None:
        """Found beside a recording, which is not the user's doing and so not theirs to undo."""
        self._put(self.by_path.get(path, ScoreLink(path)))

    def unlink(self, path: Path) -> None:
        self._edit("Unlink the Score", path, is_linked=False)

    def corrections(self, path: Path, fingerprint: str) -> tuple[Correction, ...]:
        return self.by_path[path].corrections.get(fingerprint, ()) if path in self.by_path else ()

    def correct(self, path: Path, fingerprint: str, correction: Correction) -> None:
        others = (each for each in self.corrections(path, fingerprint) if each[:2] != correction[:2])
        corrections = {**self.by_path[path].corrections, fingerprint: (*others, correction)}
        self._edit("Move the Bar Line", path, corrections=corrections)

    def drop_corrections(self, path: Path, fingerprint: str) -> None:
        kept = {key: each for key, each in self.by_path[path].corrections.items() if key != fingerprint}
        self._edit("Reset the Bar Lines", path, corrections=kept)

    def _edit(self, text: str, path: Path, **changes: Any) -> None:
        before = self.by_path.get(path, ScoreLink(path, is_linked=False))
        self._state.history.do(text, partial(self._put, replace(before, **changes)), partial(self._put, before))

    def _put(self, link: ScoreLink) -> None:
        self.by_path[link.path] = link
        self.changed.emit()
