"""Where and how the window searches."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal, SignalInstance

from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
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
    """The demo is searched whole and in the usual way, and leaves the user's choices as they were."""

    changed = Signal()
    rearranged = Signal()  # the same hits are to be listed in another way

    def __init__(self, state: State, preferences: Preferences) -> None:
        super().__init__()
        self._state, self._preferences = state, preferences
        self.folders: tuple[Path, ...] = ()  # with their subfolders; none: the whole collection
        self.grouped = self.others_only = False  # hits by recording; none in the query's own
        self._load()
        for signal in (state.demo_changed, preferences.replaced):
            signal.connect(self._load)

    def set_way(self, way: tuple[Method, Codebook]) -> None:
        self.way = way
        self._keep("search/method", way, self.changed)

    def set_folders(self, folders: Sequence[Path]) -> None:
        if tuple(folders) != self.folders:
            self.folders = tuple(folders)
            self._keep("search/folders", [str(folder) for folder in folders], self.changed)

    def set_grouped(self, grouped: bool) -> None:
        self.grouped = grouped
        self._keep("search/grouped", grouped, self.rearranged)

    def set_others_only(self, others_only: bool) -> None:
        self.others_only = others_only
        self._keep("search/others_only", others_only, self.rearranged)

    def _keep(self, key: str, value: object, signal: SignalInstance) -> None:
        if not self._state.in_demo:
            self._preferences.set(key, value)
        signal.emit()

    def _load(self) -> None:
        way, names = (
            [] if self._state.in_demo else self._preferences.get(f"search/{key}", [""]) for key in ("method", "folders")
        )
        self.way = next((each for each in WAYS.values() if each == tuple(way)), WAYS["Automatic"])
        self.folders = tuple(Path(name) for name in names if name and type(name) is str)
        self.grouped, self.others_only = (
            not self._state.in_demo and self._preferences.get(f"search/{key}", False)
            for key in ("grouped", "others_only")
        )
        self.changed.emit()


def within(folders: Sequence[Path], recordings: list[Recording]) -> list[Recording]:
    is_within = lying_within(folders)
    return [each for each in recordings if is_within(each.path)] if folders else recordings
