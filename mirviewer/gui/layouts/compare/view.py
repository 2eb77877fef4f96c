"""The Compare layout's docks and menu."""

from collections.abc import Mapping
from functools import partial
from typing import cast

from mirviewer.features.catalogue import FEATURES
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.compare import feature_curves, inspector, precision, self_similarity, tempo_and_loudness
from mirviewer.gui.layouts.compare.comparison import HitComparison
from mirviewer.gui.layouts.compare.evaluation import Evaluation
from mirviewer.gui.layouts.compare.hit_controls import HitControls
from mirviewer.gui.layouts.compare.repeats import Repeats
from mirviewer.gui.search.hits import HitsPanel
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.layout import LayoutView
from mirviewer.gui.widgets.buttons import make_action, menu_button, tick_box
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import submenu


class CompareView(LayoutView):
    def __init__(self, app: AppContext, commands: Actions, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        self._comparison, self._evaluation = app.controller(HitComparison), app.controller(Evaluation)
        listening, repeats, make = app.listening, app.controller(Repeats), partial(make_action, self)
        self._of_hit = [
            make("&Tick the Hit", lambda: self._comparison.toggle_tick(listening.hit) if listening.hit else None, "X"),
            make("Mark the Hit R&ight", lambda: app.hit_marks.toggle_mark(listening.hit, True), "R"),
            make("Mark the Hit &Wrong", lambda: app.hit_marks.toggle_mark(listening.hit, False), "W"),
        ]
        self.features = {
            name: make(kind.title, partial(self._evaluation.toggle_feature, name), checked=False)
            for name, kind in FEATURES.items()
        }
        self.hit_controls = HitControls(cast(HitsPanel, shared["Hits"].widget()), app)
        any_key = tick_box("Other keys", repeats.any_key, repeats.set_any_key)
        features = partial(menu_button, "Features", list(self.features.values()))
        self.docks = (
            Dock("Match Inspector", inspector.InspectorPanel(app), inspector.HELP),
            Dock("Self-Similarity", self_similarity.SelfSimilarityPanel(app), self_similarity.HELP, extra=any_key),
            Dock("Tempo and Loudness", tempo_and_loudness.TempoAndLoudnessPanel(app), tempo_and_loudness.HELP),
            Dock("Feature Curves", feature_curves.FeatureCurvesPanel(app), feature_curves.HELP, extra=features()),
            Dock("Precision and Recall", precision.PrecisionPanel(app), precision.HELP, extra=features()),
        )
        self.menu = (self._of_hit, [submenu(self.window, "&Features to Compare", self.features.values())])
        for signal in (listening.changed, self._evaluation.changed):
            signal.connect(self._update)
        self._update()

    def set_active(self, active: bool) -> None:
        self._comparison.set_active(active)
        self._evaluation.set_active(active)

    def _update(self) -> None:
        for action in self._of_hit:
            action.setEnabled(self.app.listening.hit is not None)
        for name, action in self.features.items():
            action.setChecked(name in self._evaluation.names)
