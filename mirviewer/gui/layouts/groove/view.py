"""The Groove layout's docks and menu."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.groove import drum_pattern, drums, intensity, summary
from mirviewer.gui.layouts.groove.actions import GrooveActions
from mirviewer.gui.layouts.groove.analysis import GrooveAnalysis
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.icons import icon
from mirviewer.gui.shell.layout import LayoutView
from mirviewer.gui.widgets.buttons import chooser, show_choice
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import submenu
from mirviewer.rhythm.groove.kit import DRUM_METHODS


class GrooveView(LayoutView):
    def __init__(self, app: AppContext, commands: Actions, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        self._work = work = app.controller(GrooveAnalysis)
        self.actions = actions = GrooveActions(self.window, app)
        self.hits, self.pattern = drums.DrumPanel(app), drum_pattern.DrumPatternPanel(app)
        self.intensity, self.words = intensity.IntensityPanel(app), summary.GroovePanel(app, actions)
        self.hits.relabel_asked.connect(actions.offer_labels)
        titles = {name: f"Drum hits: {title}" for name, title in DRUM_METHODS.items()}
        self.detector = chooser(titles, work.method, work.set_method)
        actions.play_pattern.setIcon(icon("play"))
        self.play = QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.play.setDefaultAction(actions.play_pattern)
        self.play.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._pattern_dock = Dock("Drum Pattern", self.pattern, drum_pattern.HELP, extra=self.play)
        self.docks = (
            Dock("Intensity", self.intensity, intensity.HELP),
            Dock("Drum Hits", self.hits, drums.HELP, choice=self.detector),
            self._pattern_dock,
            Dock("Groove", self.words, summary.HELP),
        )
        self.menu = (*actions.menu_groups, [submenu(self.window, "Bea&ts", *commands.beats.menu)])
        work.changed.connect(self._update)
        self._update()

    def set_active(self, active: bool) -> None:
        self.app.beats.set_active(active)
        self._work.set_active(active)

    def _update(self) -> None:
        show_choice(self.detector, self._work.method)
        facts = ["Drum Pattern"]
        if self._work.shown and (pattern := self._work.shown.pattern):
            facts += [
                f"{counted(pattern.bars, 'bar')} at {pattern.bpm:.0f} BPM",
                f"played {pattern.fold.repeats} times",
            ]
        self._pattern_dock.heading.setText(" · ".join(facts))
