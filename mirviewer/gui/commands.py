"""What the user can ask for in every layout, with its keys. Menus and the toolbar both show these."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QWidget

from mirviewer.annotations.formats import READABLE
from mirviewer.gui.base.icons import icon
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.actions import LayerActions
from mirviewer.gui.lanes.bar_actions import BarActions
from mirviewer.gui.lanes.beat_actions import BeatActions
from mirviewer.gui.playback.actions import PlaybackActions
from mirviewer.gui.recordings.actions import CollectionActions
from mirviewer.gui.recordings.work_actions import WorkActions
from mirviewer.gui.search.actions import SearchActions
from mirviewer.gui.sound.pitch.actions import PitchActions
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.workspaces.actions import WorkspaceActions
from mirviewer.library.importing.scan import RECORDING_SUFFIXES, absolute
from mirviewer.project.workspace.model import SUFFIX
from mirviewer.score.reading.files import SCORE_SUFFIXES, is_score

_ANNOTATION_ENDINGS = {ending for each in READABLE.values() for ending in each.endings}
_PATTERNS = " ".join(f"*{suffix}" for suffix in sorted({*RECORDING_SUFFIXES, *SCORE_SUFFIXES}))
_FILE_TYPES = f"Recordings, scores and workspaces ({_PATTERNS} {_PATTERNS.upper()} *{SUFFIX});;All files (*)"


class Commands(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self.window, self._app = window, app
        state, make = app.state, partial(make_action, self)
        self.open_files = make("&Open Recordings…", self._open_files, "Ctrl+O")
        self.open_folder = make("Open &Folder…", self._open_folder, "Ctrl+Shift+O")
        self.open_folder.setIcon(icon("open"))
        self.open_demo = make("Open the &Demo", app.open_demo)
        self.quit = make("&Quit", window.close, "Ctrl+Q")
        self.find_file = make("Find a Whole Short F&ile…", self._find_file, "Ctrl+Shift+F")
        self.set_tuning = QAction("Set the &Tuning…", self)  # the waveform's title bar answers it
        self.select_all = make("Select the &Whole Recording", lambda: app.select((0, state.duration)), "Ctrl+A")
        self.select_nothing = make("&Clear the Selection", app.select_nothing, "Esc")
        self.zoom_in = make("Zoom &In", partial(self._zoom, 0.5), "+", "=", "Ctrl++")
        self.zoom_out = make("Zoom &Out", partial(self._zoom, 2), "-", "Ctrl+-")
        self.zoom_to_selection = make(
            "Zoom to the &Selection", lambda: state.frame(*state.selection or state.view), "Z"
        )
        self.zoom_to_all = make("Show the &Whole Recording", state.show_all, "0")
        self.collection, self.workspace = CollectionActions(window, app), WorkspaceActions(window, app)
        self.search, self.playback = SearchActions(window, app), PlaybackActions(window, app)
        self.layers, self.beats = LayerActions(window, app), BeatActions(self, app)
        self.bars = BarActions(self, app)
        self.works, self.pitch = WorkActions(window, app), PitchActions(window, app)
        state.selection_changed.connect(self._update)  # also sent for another recording
        self._update()

    def open_paths(self, paths: Sequence[Path], then: Callable[[], None] | None = None) -> None:
        """Each as what it is: a workspace, scores, annotations for the shown recording, or recordings."""
        if workspace := next((path for path in paths if path.suffix.lower() == SUFFIX), None):
            self.workspace.open_file(workspace)
            return
        scores = [path for path in paths if is_score(path) and not path.is_dir()]
        for path in scores:
            self._app.scores.open(path)
        paths = [path for path in paths if path not in scores]
        annotations = [path for path in paths if path.suffix.lower() in _ANNOTATION_ENDINGS and not path.is_dir()]
        recordings = [path for path in paths if path not in annotations]

        def finish() -> None:
            if annotations:
                self._app.annotator.import_files(annotations)
            if then:
                then()

        if recordings:
            self._app.opener.open(recordings, finish)
        else:
            finish()

    def _update(self) -> None:
        self.select_all.setEnabled(self._app.state.path is not None)
        for action in (self.select_nothing, self.zoom_to_selection):
            action.setEnabled(self._app.state.selection is not None)

    def _zoom(self, factor: float) -> None:
        state = self._app.state
        start, end = state.view
        state.zoom(factor, state.playhead if start <= state.playhead <= end else (start + end) / 2)

    def _last_folder(self) -> str:
        recent = self._app.opener.recent
        return str(recent[0].parent if recent else Path.home())

    def _open_files(self) -> None:
        if names := QFileDialog.getOpenFileNames(self.window, "Open Recordings", self._last_folder(), _FILE_TYPES)[0]:
            self.open_paths([Path(name) for name in names])

    def _open_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self.window, "Open a Folder of Recordings", self._last_folder()):
            self._app.opener.open([Path(name)])

    def _find_file(self) -> None:
        if name := QFileDialog.getOpenFileName(self.window, "Find a Short File", self._last_folder(), _FILE_TYPES)[0]:
            self._app.searcher.find_file(absolute(name))
