"""Everything the user can ask for, with its keys. Menus and the toolbar both show these."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QWidget

from mirviewer.annotations.formats import FORMATS
from mirviewer.gui.beats.actions import BeatActions
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.compare.view import CompareActions
from mirviewer.gui.playback.transport import SPEEDS
from mirviewer.gui.search.actions import ArchiveActions
from mirviewer.gui.shell.icons import icon
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.workspaces.actions import WorkspaceActions
from mirviewer.library.importing.scan import RECORDING_SUFFIXES, absolute
from mirviewer.workspace.model import SUFFIX

_SKIP_SECONDS = 5
_ANNOTATION_ENDINGS = {ending for each in FORMATS.values() for ending in each.endings}
_PATTERNS = " ".join(f"*{suffix}" for suffix in sorted(RECORDING_SUFFIXES))
_FILE_TYPES = f"Recordings and workspaces ({_PATTERNS} {_PATTERNS.upper()} *{SUFFIX});;All files (*)"


class Actions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app = window, app
        state, transport, searcher, make = app.state, app.transport, app.searcher, partial(make_action, self)

        self.open_files = make("&Open Recordings…", self._open_files, "Ctrl+O")
        self.open_folder = make("Open &Folder…", self._open_folder, "Ctrl+Shift+O")
        self.open_demo = make("Open the &Demo", app.open_demo)
        self.rescan = make("Look for &Changed Files", app.rescan, "F5")
        self.quit = make("&Quit", window.close, "Ctrl+Q")

        self.find = make("&Find This Passage", searcher.find_selection, "Return", "Enter")
        self.find_file = make("Find a Whole Short F&ile…", self._find_file, "Ctrl+Shift+F")
        self.next_hit = make("&Next Hit", partial(searcher.step, 1), "Down", "Right")
        self.previous_hit = make("&Previous Hit", partial(searcher.step, -1), "Up", "Left")
        self.back_to_query = make("Back to the &Query", searcher.back_to_query, "Q", "Backspace")
        self.other_keys = make("Other &Keys", lambda: searcher.set_transposes(not searcher.transposes), checked=False)
        self.weaker_hits = make(
            "&Weaker Candidates", lambda: searcher.set_lists_all(not searcher.lists_all), checked=False
        )
        self.select_all = make("Select the &Whole Recording", lambda: app.select((0, state.duration)), "Ctrl+A")
        self.select_nothing = make("&Clear the Selection", app.select_nothing, "Esc")

        self.play = make("&Play", transport.toggle, "Space")
        self.loop: QAction = make("&Loop", lambda: transport.set_looping(self.loop.isChecked()), "L", checked=False)
        self.to_start = make("Go to the &Start", lambda: transport.skip(-state.playhead), "Home")
        self.to_end = make("Go to the &End", lambda: transport.skip(state.duration), "End")
        self.rewind = make(f"&Back {_SKIP_SECONDS} Seconds", partial(transport.skip, -_SKIP_SECONDS), "Shift+Left")
        self.forward = make(f"&Forward {_SKIP_SECONDS} Seconds", partial(transport.skip, _SKIP_SECONDS), "Shift+Right")
        self.slower = make("Slo&wer", partial(self._step_speed, -1), ",")
        self.faster = make("F&aster", partial(self._step_speed, 1), ".")
        self.follow: QAction = make(
            "Follow the Play&head", lambda: transport.set_follows(self.follow.isChecked()), checked=transport.follows
        )

        self.zoom_in = make("Zoom &In", partial(self._zoom, 0.5), "+", "=", "Ctrl++")
        self.zoom_out = make("Zoom &Out", partial(self._zoom, 2), "-", "Ctrl+-")
        self.zoom_to_selection = make(
            "Zoom to the &Selection", lambda: state.frame(*state.selection or state.view), "Z"
        )
        self.zoom_to_all = make("Show the &Whole Recording", state.show_all, "0")

        self.archive, self.workspace = ArchiveActions(window, app), WorkspaceActions(window, app)
        self.rhythm, self.compare = BeatActions(self, app), CompareActions(self, app)

        self.find.setIcon(icon("find"))
        self.loop.setIcon(icon("loop"))
        self.open_folder.setIcon(icon("open"))
        self._play_icons = (icon("play"), icon("pause"))
        for signal in (state.shown_changed, state.selection_changed, state.result_changed, state.playing_changed):
            signal.connect(self._update)
        searcher.changed.connect(self._update)
        self._update()

    def open_paths(self, paths: Sequence[Path], then: Callable[[], None] | None = None) -> None:
        """Each as what it is: a workspace, annotations for the shown recording, or recordings."""
        if workspace := next((path for path in paths if path.suffix.lower() == SUFFIX), None):
            self.workspace.open_file(workspace)
            return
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
        state = self._app.state
        for action in (self.find, self.play, self.to_start, self.to_end, self.rewind, self.forward, self.select_all):
            action.setEnabled(state.path is not None)
        for action in (self.next_hit, self.previous_hit, self.back_to_query, self.weaker_hits):
            action.setEnabled(state.result is not None)
        for action in (self.select_nothing, self.zoom_to_selection):
            action.setEnabled(state.selection is not None)
        self.other_keys.setChecked(self._app.searcher.transposes)
        self.weaker_hits.setChecked(self._app.searcher.lists_all)
        self.play.setText("&Pause" if state.playing else "&Play")
        self.play.setToolTip(f"{'Pause' if state.playing else 'Play'} (Space)")
        self.play.setIcon(self._play_icons[state.playing])

    def _step_speed(self, steps: int) -> None:
        speeds, transport = list(SPEEDS), self._app.transport
        transport.set_speed(speeds[max(0, min(speeds.index(transport.speed) + steps, len(speeds) - 1))])

    def _zoom(self, factor: float) -> None:
        state = self._app.state
        start, end = state.view
        state.zoom(factor, state.playhead if start <= state.playhead <= end else (start + end) / 2)

    def _last_folder(self) -> str:
        recent = self._app.opener.recent
        return str(recent[0].parent if recent else Path.home())

    def _open_files(self) -> None:
        if names := QFileDialog.getOpenFileNames(self._window, "Open Recordings", self._last_folder(), _FILE_TYPES)[0]:
            self.open_paths([Path(name) for name in names])

    def _open_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "Open a Folder of Recordings", self._last_folder()):
            self._app.opener.open([Path(name)])

    def _find_file(self) -> None:
        if name := QFileDialog.getOpenFileName(self._window, "Find a Short File", self._last_folder(), _FILE_TYPES)[0]:
            self._app.searcher.find_file(absolute(name))
