"""Precision and recall of each compared feature, by the user's marks."""

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPainter

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.find.match.evaluation import Evaluation
from mirviewer.gui.layouts.find.match.feature_curves import legend_text
from mirviewer.gui.plots.axes import multiples
from mirviewer.gui.plots.drawing import legend_height, paint_legend, paint_line
from mirviewer.gui.plots.plot import Plot
from mirviewer.library.search.hits import SearchResult
from mirviewer.project.judgements import RankScore, average_precision, precision_and_recall

HELP = (
    "Going down each feature's first 20 hits: how many of the passages that you marked right have been found (recall, "
    "to the right), and what share of the hits so far is right (precision, upwards). A perfect feature runs along the "
    "top. Hollow points are hits that you have not marked; they count as wrong. The figure after each name is its "
    "average precision."
)
_RANGE = (-0.05, 1.07)
# Lines that coincide are told apart by moving each this many pixels further.
_APART = 3


class PrecisionPanel(Plot):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app.state)
        self._work, self._marks = app.controller(Evaluation), app.judging
        self.scores: dict[str, list[RankScore]] = {}
        self.set_margins(top=legend_height(self))
        self.left_axis.relabel(lambda low, high, room: _percent_ticks(room / 1.5))
        self.bottom_axis.relabel(lambda low, high, room: _percent_ticks(room))
        for signal in (self._work.changed, self._marks.changed):
            signal.connect(self.redraw_soon)

    def redraw(self) -> None:
        work = self._work
        self.message = (
            ""
            if any(self._marks.marks.values())
            else "Mark hits as right (✓) or wrong (✗) in the list to see how well each feature finds the right ones."
        )
        self.scores = {
            name: precision_and_recall(each, self._marks.marks)
            for name, each in work.outcomes.items()
            if isinstance(each, SearchResult)
        }
        self.set_ranges(_RANGE, _RANGE)

    def paint_marks(self, painter: QPainter) -> None:
        theme = self.state.theme
        painter.setFont(self.bottom_axis.style["tickFont"])
        painter.setPen(QColor(theme.dim))
        if not self.for_print:
            painter.drawText(self.area.adjusted(4, 0, 0, -2), Qt.AlignmentFlag.AlignBottom, "↑ precision   → recall")
        outcomes = self._work.outcomes
        for place, name in enumerate(outcomes):
            scores, colour = self.scores.get(name, []), theme.series[self._work.colours[name]]
            offset = (1 if self.for_print else _APART) * (place - (len(outcomes) - 1) / 2)
            painter.translate(offset, offset)
            self._paint_scores(painter, scores, colour)
            painter.translate(-offset, -offset)
        paint_legend(painter, self, self._legend())

    def fit_for_print(self) -> None:
        self.set_margins(top=legend_height(self, self._legend()))

    def _legend(self) -> list[tuple[str, str]]:
        entries = []
        for name, outcome in self._work.outcomes.items():
            score = f" {average_precision(scores):.2f}" if (scores := self.scores.get(name)) else ""
            text = self.state.wording(legend_text(name, outcome)) + score
            entries.append((self.state.theme.series[self._work.colours[name]], text))
        return entries

    def _paint_scores(self, painter: QPainter, scores: list[RankScore], colour: str) -> None:
        """Up to the rank at which all have been found; after it, precision only falls."""
        shown = scores[: 1 + sum(score.recall < 1 for score in scores)]
        if shown:
            recalls, precisions = np.array([(score.recall, score.precision) for score in shown]).T
            paint_line(painter, self, recalls, precisions, colour)
        for score in shown:
            painter.setBrush(QColor(colour if score.is_marked else self.state.theme.base))
            painter.drawEllipse(QPointF(self.pixel_x(score.recall), self.pixel_y(score.precision)), 3, 3)

    def axis_titles(self) -> tuple[str, str]:
        return "Recall", "Precision"

    def describe(self, point: QPointF) -> str:
        return f"recall {100 * self.x_at(point.x()):.0f} %   precision {100 * self.y_at(point.y()):.0f} %"


def _percent_ticks(room: float) -> list[tuple[float, str]]:
    return [(value, f"{100 * value:.0f} %") for value in multiples(0, 1, room, (0.25, 0.5, 1))]
