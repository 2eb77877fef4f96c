"""Where and how the window searches."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.gui.shell.preferences import Preferences
from mirviewer.library.importing.scan import lying_within
from mirviewer.library.recording import Recording
from mirviewer.library.search.methods import Codebook, Method

WAYS: dict[str, tuple[Method, Codebook]] = {
    "Automatic": ("auto", "notes"),
    "Exact": ("exact", "notes"),
    "Coarse Scan": ("scan", "notes"),
    "Index of Chords": ("index", "notes"),
    "Trained Index": ("index", "trained"),
}


class SearchRules(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.reload()
        # With their subfolders. None chosen: the whole collection.
        self.folders = tuple(
            Path(name) for name in preferences.get("search/folders", [""]) if name and type(name) is str
        )
        self._set_aside: tuple[Path, ...] | None = None

    def reload(self) -> None:
        remembered = tuple(self._preferences.get("search/method", [""]))
        self.way = next((way for way in WAYS.values() if way == remembered), WAYS["Automatic"])
        self.changed.emit()

    def set_way(self, way: tuple[Method, Codebook]) -> None:
        self.way = way
        if self._set_aside is None:
            self._preferences.set("search/method", way)
        self.changed.emit()

    def set_folders(self, folders: Sequence[Path]) -> None:
        if tuple(folders) != self.folders:
            self.folders = tuple(folders)
            if self._set_aside is None:
                self._preferences.set("search/folders", [str(folder) for folder in folders])
            self.changed.emit()

    def follow_demo(self, in_demo: bool) -> None:
        """The demo is searched whole and in the usual way, and leaves the user's choices as they were."""
        if in_demo and self._set_aside is None:
            self._set_aside, self.way = self.folders, WAYS["Automatic"]
            self.set_folders(())
            self.changed.emit()
        elif not in_demo and self._set_aside is not None:
            self.set_folders(self._set_aside)
            self._set_aside = None
            self.reload()


def within(folders: Sequence[Path], recordings: list[Recording]) -> list[Recording]:
    is_within = lying_within(folders)
    return [each for each in recordings if is_within(each.path)] if folders else recordings
