"""What the user can ask for about the drums."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.rhythm.groove.analysis import SOUNDS, GrooveAnalysis
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.rhythm.groove.kit import DRUM_METHODS, LABELS, DrumSound

_MIDI_FILES, _SOUND_FILES = {".mid": "MIDI"}, {".wav": "WAV", ".flac": "FLAC"}


class GrooveActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._state, self._preferences = window, app.state, app.preferences
        self._work = work = app.controller(GrooveAnalysis)
        make = partial(make_action, self)
        self.play_pattern = make("Play the &Pattern", partial(work.play, "pattern"), "P", checked=False)
        self.play_skeleton = make("Play the Rhythm &Skeleton", partial(work.play, "skeleton"), "K", checked=False)
        self.sounds = {
            name: make(title, partial(work.set_sound, name), checked=False) for name, title in SOUNDS.items()
        }
        self._methods = {
            name: make(title, partial(work.set_method, name), checked=False) for name, title in DRUM_METHODS.items()
        }
        self.reset_labels = make("Reset the La&bels", work.reset_labels)
        self.exports = [
            make(f"Export the {title}…", partial(self._export, ending, kinds, write))
            for title, ending, kinds, write in (
                ("Drum &Hits as MIDI", "drums", _MIDI_FILES, work.export_hits),
                ("Pattern as &MIDI", "pattern", _MIDI_FILES, work.export_pattern),
                ("Rhythm S&keleton", "skeleton", _SOUND_FILES, work.export_skeleton),
            )
        ]
        self.listen, self.relabel, self.detector = (
            QMenu(title, window) for title in ("&Listen To", "&Relabel", "Drum &Detector")
        )
        self.listen.addActions(list(self.sounds.values()))
        self.detector.addActions(list(self._methods.values()))
        self.relabel.aboutToShow.connect(self._list_sources)
        for signal in (work.changed, app.state.playing_changed, app.state.shown_changed):
            signal.connect(self._update)
        self._update()

    @property
    def menu_groups(self) -> list[list[QAction]]:
        return [
            [self.play_pattern, self.play_skeleton, self.listen.menuAction()],
            [self.relabel.menuAction(), self.reset_labels, self.detector.menuAction()],
            self.exports,
        ]

    def offer_labels(self, name: str, place: QPoint) -> None:
        for source in self._sources():
            if source.name == name:
                menu = QMenu(self._window)
                menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
                self._list_labels(menu, source)
                menu.popup(place)

    def _sources(self) -> tuple[DrumSound, ...]:
        return self._work.whole.drums.sources if self._work.whole else ()

    def _list_sources(self) -> None:
        for former in self.relabel.findChildren(QMenu):
            former.deleteLater()
        self.relabel.clear()
        for row, source in enumerate(self._sources(), 1):
            title = f"Row {row}: {LABELS[source.instrument]}, {counted(len(source.times), 'hit')}"
            self._list_labels(self.relabel.addMenu(title), source)

    def _list_labels(self, menu: QMenu, source: DrumSound) -> None:
        for label, title in LABELS.items():
            relabel = partial(self._work.relabel, source.name, label)
            menu.addAction(make_action(menu, title, relabel, checked=label == source.instrument))

    def _export(self, ending: str, formats: dict[str, str], write: Callable[[Path], None]) -> None:
        if path := self._state.path:
            ask_for_file(self._window, self._preferences, "Export", f"{path.stem}-{ending}", formats, write)

    def _update(self) -> None:
        work, groove = self._work, self._work.shown
        has_recording = work.active and self._state.path is not None
        has_pattern = bool(groove and groove.pattern and groove.pattern.fold.core.any())
        has_drums = bool(work.whole and work.whole.has_drums)
        for action, sound, enabled in (
            (self.play_pattern, "pattern", has_pattern),
            (self.play_skeleton, "skeleton", has_recording),
        ):
            action.setEnabled(enabled)
            action.setChecked(self._state.playing and work.sound == sound)
        for name, action in self.sounds.items():
            action.setChecked(name == work.sound)
            action.setEnabled({"": True, "skeleton": True, "pattern": has_pattern}.get(name, has_drums))
        for name, action in self._methods.items():
            action.setChecked(name == work.method)
        possible = (bool(groove and groove.has_drums), has_pattern, has_recording)
        for action, enabled in zip(self.exports, possible, strict=True):
            action.setEnabled(enabled)
        self.listen.menuAction().setEnabled(has_recording)
        self.detector.menuAction().setEnabled(work.active)
        self.relabel.menuAction().setEnabled(bool(self._sources()))
        self.reset_labels.setEnabled(work.active and bool(work.labels))
