"""The docks and menu that explain a hit."""

from collections.abc import Mapping
from functools import partial
from typing import cast

from mirviewer.features.catalogue import FEATURES
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import LayoutView
from mirviewer.gui.layouts.find.match import feature_curves, inspector, precision
from mirviewer.gui.layouts.find.match.evaluation import Evaluation
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.gui.search.hit_controls import controls_of
from mirviewer.gui.search.hits import HitsPanel
from mirviewer.gui.widgets.buttons import make_action, menu_button
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import submenu


class MatchView(LayoutView):
    def __init__(self, app: AppContext, commands: Commands, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        self._comparison, self._evaluation = app.controller(HitComparison), app.controller(Evaluation)
        make = partial(make_action, self)
        self.features = {
            name: make(kind.title, partial(self._evaluation.toggle_feature, name), checked=False)
            for name, kind in FEATURES.items()
        }
        self.hit_controls = controls_of(cast(HitsPanel, shared["Hits"].widget()), app)
        features = partial(menu_button, "Features", list(self.features.values()))
        self.docks = (
            Dock("Match Inspector", inspector.InspectorPanel(app), inspector.HELP),
            Dock("Feature Curves", feature_curves.FeatureCurvesPanel(app), feature_curves.HELP, extra=features()),
            Dock("Precision and Recall", precision.PrecisionPanel(app), precision.HELP, extra=features()),
        )
        self.menu = (self.hit_controls.actions, [submenu(self.window, "&Features to Compare", self.features.values())])
        self._evaluation.changed.connect(self._update)
        self._update()

    def set_active(self, active: bool) -> None:
        self._comparison.inspects = active
        self._comparison.set_active(active)
        self._evaluation.set_active(active)

    def _update(self) -> None:
        for name, action in self.features.items():
            action.setChecked(name in self._evaluation.names)
