"""The tick box and the marks for right and wrong in each row of the hit list, with their keys."""

from functools import partial

from PySide6.QtCore import QEvent, QObject, QRect
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from mirviewer.gui.base.icons import paint_icon
from mirviewer.gui.context import AppContext
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.gui.search.hits import HitsPanel, control_boxes, paint_marks
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.rows import ITEM_ROLE, first_line
from mirviewer.library.search.hits import Hit


class HitControls(QObject):
    """Takes the clicks on them, so that these do not play the hit."""

    def __init__(self, panel: HitsPanel, app: AppContext) -> None:
        super().__init__(panel)
        self._view, self._app, self._comparison = panel.list, app, app.controller(HitComparison)
        self._paint_elsewhere, panel.delegate.paint_controls = panel.delegate.paint_controls, self._paint
        panel.list.viewport().installEventFilter(self)
        self._comparison.changed.connect(panel.list.viewport().update)
        listening, make = app.listening, partial(make_action, self)
        self.actions = [  # for the menu of each layout that shows the controls
            make("&Tick the Hit", lambda: self._comparison.toggle_tick(listening.hit) if listening.hit else None, "X"),
            make("Mark the Hit R&ight", lambda: app.judging.toggle_mark(listening.hit, True), "R"),
            make("Mark the Hit &Wrong", lambda: app.judging.toggle_mark(listening.hit, False), "W"),
        ]
        listening.changed.connect(self._enable)
        self._enable()

    def places(self, row: int) -> dict[str, QRect]:
        line = first_line(self._view.visualRect(self._view.model().index(row, 0)), self._view.fontMetrics())
        return {name: box.adjusted(-2, -2, 2, 2) for name, box in control_boxes(line).items()}

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_press = event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
        if not (is_press and isinstance(event, QMouseEvent) and self._comparison.active):
            return False
        point = event.position().toPoint()
        index = self._view.indexAt(point)
        name = next((name for name, box in self.places(index.row()).items() if box.contains(point)), None)
        if not index.isValid() or name is None or (hit := index.data(ITEM_ROLE)).is_query:
            return False
        if name == "tick":
            self._comparison.toggle_tick(hit)
        else:
            self._app.judging.toggle_mark(hit, name == "right")
        return True

    def _enable(self) -> None:
        for action in self.actions:
            action.setEnabled(self._app.listening.hit is not None)

    def _paint(self, painter: QPainter, line: QRect, hit: Hit) -> None:
        if not self._comparison.active:
            self._paint_elsewhere(painter, line, hit)
            return
        theme, ticked, box = self._app.state.theme, self._comparison.ticked, control_boxes(line)["tick"]
        paint_marks(self._app, painter, line, hit, also_unset=True)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if hit == self._app.listening.hit:  # the one that the inspector shows and the keys act on
            painter.fillRect(QRect(0, line.top() - 4, 3, 3 * line.height() + 8), QColor(theme.hit))
        colour = theme.series[ticked[hit]] if hit in ticked else ""
        painter.setPen(QColor(colour or theme.dim))
        painter.setBrush(QColor(colour or theme.base))
        painter.drawRoundedRect(box.adjusted(1, 2, -2, -1), 2, 2)
        paint_icon(painter, "right", box.adjusted(2, 3, -3, -2), theme.base)
        line.setLeft(box.right() + 4)
        painter.restore()


def controls_of(panel: HitsPanel, app: AppContext) -> HitControls:
    return panel.findChild(HitControls) or HitControls(panel, app)
