"""The Harmony layout's docks and menu."""

from collections.abc import Mapping
from functools import partial

from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.harmony import NUMERALS, TIME_SCALE, TIME_SCALES, HarmonyAnalysis
from mirviewer.gui.layout import LayoutView
from mirviewer.gui.layouts.harmony import chart, chroma, key_strengths, self_similarity, summary
from mirviewer.gui.layouts.harmony.actions import HarmonyActions
from mirviewer.gui.layouts.harmony.form_actions import FormActions
from mirviewer.gui.layouts.harmony.repeats import Repeats
from mirviewer.gui.widgets.buttons import chooser, show_choice, tick_box
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import submenu

_NOTATIONS = {False: "Chord symbols", True: "Roman numerals"}


class HarmonyView(LayoutView):
    def __init__(self, app: AppContext, commands: Commands, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        self._work = work = app.controller(HarmonyAnalysis)
        self.actions = HarmonyActions(self.window, app)
        scales = {seconds: f"Key strengths over {text}" for seconds, text in TIME_SCALES.items()}
        self.notation = chooser(_NOTATIONS, work.shows_numerals, partial(work.choose, NUMERALS))
        self.time_scale = chooser(scales, work.time_scale, partial(work.choose, TIME_SCALE))
        repeats = app.controller(Repeats)
        any_key = tick_box("Other keys", repeats.any_key, repeats.set_any_key)
        self.form, self.chart = FormActions(self.window, app), chart.ChordChart(app)
        chart_dock = Dock("Chord Chart", chart.scrolling(self.chart), chart.HELP)
        chart_dock.visibilityChanged.connect(self.chart.set_seen)
        self.docks = (
            chart_dock,
            Dock("Self-Similarity", self_similarity.SelfSimilarityPanel(app), self_similarity.HELP, extra=any_key),
            Dock("Chroma", chroma.ChromaPanel(app), chroma.HELP),
            Dock("Key Strengths", key_strengths.KeyStrengthPanel(app), key_strengths.HELP, choice=self.time_scale),
            Dock("Harmony", summary.HarmonyPanel(app, self.actions), summary.HELP, choice=self.notation),
        )
        self.menu = self.actions.menu_groups(submenu(self.window, "&Form", self.form.entries))
        work.changed.connect(self._update)

    def set_active(self, active: bool) -> None:
        if not active:
            self._work.set_sounds(False)

    def _update(self) -> None:
        show_choice(self.notation, self._work.shows_numerals)
        show_choice(self.time_scale, self._work.time_scale)
