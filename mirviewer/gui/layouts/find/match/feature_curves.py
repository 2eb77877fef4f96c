"""The matching curves of several features, one over the other."""

import numpy as np
from PySide6.QtGui import QPainter

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.errors import MirviewerError
from mirviewer.features.catalogue import FEATURES
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.find.match.evaluation import Evaluation
from mirviewer.gui.plots.drawing import legend_height, paint_legend, paint_line
from mirviewer.gui.search.curve import STRENGTHS, CurvePanel
from mirviewer.library.search.hits import SearchResult

HELP = (
    "The same query, searched with each of the chosen features. Each curve is scaled so that 100 % is identical and "
    "0 % is what that feature gives for unrelated music. A good feature has high peaks at the true passages and stays "
    "low elsewhere. The dots are the hits of the list; click one to hear it. The wheel zooms. In more than "
    "20 hours of music, the features are compared only on the recordings with hits."
)


def legend_text(name: str, outcome: SearchResult | MirviewerError | None) -> str:
    return FEATURES[name].title + (
        " …" if outcome is None else " (failed)" if isinstance(outcome, MirviewerError) else ""
    )


class FeatureCurvesPanel(CurvePanel):
    extra_lines_in_print = 1  # for the legend

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._work = app.controller(Evaluation)
        self.set_margins(top=legend_height(self))
        self._work.changed.connect(self.redraw_soon)

    def redraw(self) -> None:
        self.set_ranges(self.x_range, STRENGTHS)

    def paint_gaps(self, painter: QPainter) -> None:
        """The lines break off by themselves."""

    def paint_curves(self, painter: QPainter) -> None:
        outcomes = self._work.outcomes
        colours = [self.state.theme.series[self._work.colours[name]] for name in outcomes]
        edges = np.linspace(*self.x_range, int(self.area.width() / 2) + 2)
        for colour, outcome in reversed(list(zip(colours, outcomes.values(), strict=False))):
            if isinstance(outcome, SearchResult) and self.state.result:
                costs = _least_costs(outcome, self.state.result, self.places, edges)
                paint_line(painter, self, (edges[1:] + edges[:-1]) / 2, outcome.chance.strengths(costs), colour, 1)
        painter.save()
        paint_legend(painter, self, self._legend())
        painter.restore()

    def fit_for_print(self) -> None:
        super().fit_for_print()
        self.set_margins(top=legend_height(self, self._legend()))

    def _legend(self) -> list[tuple[str, str]]:
        series, colours = self.state.theme.series, self._work.colours
        return [
            (series[colours[name]], self.state.wording(legend_text(name, outcome)))
            for name, outcome in self._work.outcomes.items()
        ]


def _least_costs(outcome: SearchResult, listed: SearchResult, places: Doubles, edges: Doubles) -> Floats:
    """Between the edges, which count like `places`; NaN over recordings that were left out of `outcome`."""
    lengths = np.zeros(len(places), np.int64)
    for recording, length in zip(outcome.recordings, outcome.corpus.archive.lengths, strict=True):
        lengths[listed.corpus.number_of[recording.path] + 1] = length
    frames = np.interp(edges, places, np.cumsum(lengths))
    return np.where(np.diff(frames) > 0, outcome.curves.columns(frames)[0], np.float32(np.nan))
