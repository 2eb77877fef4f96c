"""What the user can ask for about the query and its hits."""

from functools import partial

from PySide6.QtCore import QObject

from mirviewer.features.catalogue import FEATURES
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.buttons import make_action


class CompareActions(QObject):
    def __init__(self, parent: QObject, app: AppContext) -> None:
        super().__init__(parent)
        self._app, comparison, evaluation = app, app.comparison, app.evaluation
        make = partial(make_action, self)
        self.switch = make("&Switch Between Query and Hit", comparison.switch, "S")
        self.ranks = [
            make(f"Hit &{rank}", partial(comparison.switch_to_rank, rank), str(rank)) for rank in range(1, 10)
        ]
        self.both = make("Play &Both, Left and Right", comparison.toggle_duet, "B", checked=False)
        self.tick = make(
            "&Tick the Hit", lambda: comparison.toggle_tick(comparison.hit) if comparison.hit else None, "X"
        )
        self.right = make("Mark the Hit &Right", lambda: evaluation.toggle_mark(comparison.hit, True), "R")
        self.wrong = make("Mark the Hit &Wrong", lambda: evaluation.toggle_mark(comparison.hit, False), "W")
        self.features = {
            name: make(kind.title, partial(evaluation.toggle_feature, name), checked=False)
            for name, kind in FEATURES.items()
        }
        for signal in (comparison.changed, evaluation.changed):
            signal.connect(self._update)
        self._update()

    def _update(self) -> None:
        comparison = self._app.comparison
        for action in (self.switch, self.both):
            action.setEnabled(comparison.hit is not None)
        for action in (self.tick, self.right, self.wrong):
            action.setEnabled(comparison.hit is not None and comparison.active)
        for action in self.ranks:
            action.setEnabled(self._app.state.result is not None)
        self.both.setChecked(comparison.plays_both)
        for name, action in self.features.items():
            action.setChecked(name in self._app.evaluation.names)
