"""The docks of drums and groove."""

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtWidgets import QToolButton, QWidget

from mirviewer.common.words import counted
from mirviewer.gui.base.icons import icon
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.rhythm.groove import drum_pattern, drums, intensity, summary
from mirviewer.gui.layouts.rhythm.groove.actions import GrooveActions
from mirviewer.gui.layouts.rhythm.groove.analysis import GrooveAnalysis
from mirviewer.gui.widgets.buttons import chooser, show_choice
from mirviewer.gui.widgets.dock import Dock
from mirviewer.rhythm.groove.kit import DRUM_METHODS


class GrooveDocks(QObject):
    def __init__(self, parent: QObject, window: QWidget, app: AppContext) -> None:
        super().__init__(parent)
        self._has_drums: bool | None = None
        self._work = work = app.controller(GrooveAnalysis)
        self.actions = actions = GrooveActions(window, app)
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
        self._hits_dock = Dock("Drum Hits", self.hits, drums.HELP, choice=self.detector)
        self.docks = (
            Dock("Intensity", self.intensity, intensity.HELP),
            self._hits_dock,
            self._pattern_dock,
            Dock("Groove", self.words, summary.HELP),
        )
        work.changed.connect(self._update)
        self._update()

    def set_active(self, active: bool) -> None:
        self._has_drums = None
        self._work.set_active(active)

    def arranged(self) -> None:
        self._has_drums = not self._hits_dock.isHidden()
        self._offer_drums()

    def _offer_drums(self) -> None:
        """Their panels come and go with them, and otherwise stay as the user has them."""
        whole = self._work.whole
        if whole and self._has_drums is not None and self._has_drums != whole.has_drums:
            self._has_drums = whole.has_drums
            for dock in (self._hits_dock, self._pattern_dock):
                dock.setVisible(whole.has_drums)
            QTimer.singleShot(0, self._hits_dock, self._hits_dock.raise_)  # once it has its tab

    def _update(self) -> None:
        show_choice(self.detector, self._work.method)
        self._offer_drums()
        facts = ["Drum Pattern"]
        if self._work.shown and (pattern := self._work.shown.pattern):
            facts += [
                f"{counted(pattern.bars, 'bar')} at {pattern.bpm:.0f} BPM",
                f"played {pattern.fold.repeats} times",
            ]
        self._pattern_dock.heading.setText(" · ".join(facts))
