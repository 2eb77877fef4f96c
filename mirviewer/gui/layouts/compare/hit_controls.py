"""The tick box and the marks for right and wrong in each row of the hit list."""

from PySide6.QtCore import QEvent, QObject, QRect
from PySide6.QtGui import QColor, QMouseEvent, QPainter
from PySide6.QtWidgets import QListView

from mirviewer.gui.context import AppContext
from mirviewer.gui.shell.icons import paint_icon
from mirviewer.gui.widgets.rows import ITEM_ROLE, first_line
from mirviewer.library.search.hits import Hit


def paint_controls(painter: QPainter, line: QRect, hit: Hit, app: AppContext) -> None:
    """All three in the Compare layout, elsewhere only a mark that is set. `line` shrinks by the room taken."""
    theme, comparison, mark = app.state.theme, app.comparison, app.evaluation.mark_of(hit)
    boxes = _boxes(line)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for name, is_set, colour in (("right", mark is True, theme.hit), ("wrong", mark is False, theme.warning)):
        if is_set or comparison.active:
            painter.setPen(QColor(colour if is_set else theme.line))
            painter.setBrush(QColor(colour if is_set else theme.base))
            painter.drawEllipse(boxes[name])
            paint_icon(painter, name, boxes[name].adjusted(3, 3, -3, -3), theme.base if is_set else theme.dim)
            line.setRight(boxes["right"].left() - 4)
    if comparison.active and hit == comparison.hit:  # the one that the inspector shows and the keys act on
        painter.fillRect(QRect(0, line.top() - 4, 3, 3 * line.height() + 8), QColor(theme.hit))
    if comparison.active:
        colour = theme.series[comparison.ticked[hit]] if hit in comparison.ticked else ""
        painter.setPen(QColor(colour or theme.dim))
        painter.setBrush(QColor(colour or theme.base))
        painter.drawRoundedRect(boxes["tick"].adjusted(1, 2, -2, -1), 2, 2)
        paint_icon(painter, "right", boxes["tick"].adjusted(2, 3, -3, -2), theme.base)
        line.setLeft(boxes["tick"].right() + 4)
    painter.restore()


def _boxes(line: QRect) -> dict[str, QRect]:
    size = line.height() + 1
    lefts = {"tick": line.left() - 1, "right": line.right() - 2 * size - 4, "wrong": line.right() - size}
    return {name: QRect(left, line.top() - 2, size, size) for name, left in lefts.items()}


class HitControls(QObject):
    """Takes the clicks on them, so that these do not play the hit."""

    def __init__(self, view: QListView, app: AppContext) -> None:
        super().__init__(view)
        self._view, self._app = view, app
        view.viewport().installEventFilter(self)
        for signal in (app.comparison.changed, app.evaluation.changed):
            signal.connect(view.viewport().update)

    def places(self, row: int) -> dict[str, QRect]:
        line = first_line(self._view.visualRect(self._view.model().index(row, 0)), self._view.fontMetrics())
        return {name: box.adjusted(-2, -2, 2, 2) for name, box in _boxes(line).items()}

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_press = event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
        if not (is_press and isinstance(event, QMouseEvent) and self._app.comparison.active):
            return False
        point = event.position().toPoint()
        index = self._view.indexAt(point)
        name = next((name for name, box in self.places(index.row()).items() if box.contains(point)), None)
        if not index.isValid() or name is None or (hit := index.data(ITEM_ROLE)).is_query:
            return False
        if name == "tick":
            self._app.comparison.toggle_tick(hit)
        else:
            self._app.evaluation.toggle_mark(hit, name == "right")
        return True
