"""The Groove layout: its docks and its menu."""

from typing import cast

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.groove import drum_pattern, drums, intensity
from mirviewer.gui.layouts.groove import summary as groove
from mirviewer.gui.layouts.groove.actions import GrooveActions
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.dock import Dock
from mirviewer.gui.shell.icons import icon
from mirviewer.gui.shell.layout import RECORDINGS, Column
from mirviewer.gui.widgets.buttons import chooser, show_choice
from mirviewer.rhythm.groove.kit import DRUM_METHODS

COLUMNS: tuple[Column, ...] = (
    RECORDINGS,
    Column({"Waveform": 0.125, "Spectrogram": 0, "Intensity": 0.145, "Drum Hits": 0.37, "Drum Pattern": 0.36}),
    Column({"Groove": 1}, 42),
)


class GrooveViews(QObject):
    def __init__(self, app: AppContext, actions: Actions) -> None:
        super().__init__()
        self._work = work = app.groove
        self.commands = commands = GrooveActions(cast("QWidget", actions.parent()), app)
        self.hits, self.pattern = drums.DrumPanel(app), drum_pattern.DrumPatternPanel(app)
        self.intensity, self.words = intensity.IntensityPanel(app), groove.GroovePanel(app, commands)
        self.hits.relabel_asked.connect(commands.offer_labels)
        titles = {name: f"Drum hits: {title}" for name, title in DRUM_METHODS.items()}
        self.detector = chooser(titles, work.method, work.set_method)
        commands.play_pattern.setIcon(icon("play"))
        self.play = QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.play.setDefaultAction(commands.play_pattern)
        self.play.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._pattern_dock = Dock("Drum Pattern", self.pattern, drum_pattern.HELP, extra=self.play)
        self.docks: tuple[Dock, ...] = (
            Dock("Intensity", self.intensity, intensity.HELP),
            Dock("Drum Hits", self.hits, drums.HELP, choice=self.detector),
            self._pattern_dock,
            Dock("Groove", self.words, groove.HELP),
        )
        self.menu_groups: list[list[QAction]] = commands.menu_groups
        work.changed.connect(self._update)

    def _update(self) -> None:
        show_choice(self.detector, self._work.method)
        facts = ["Drum Pattern"]
        if self._work.shown and (pattern := self._work.shown.pattern):
            facts += [
                f"{counted(pattern.bars, 'bar')} at {pattern.bpm:.0f} BPM",
                f"played {pattern.fold.repeats} times",
            ]
        self._pattern_dock.heading.setText(" · ".join(facts))
