"""What the lists of recordings and of hits share."""

from collections.abc import Callable
from typing import TypeAlias

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QKeyEvent, QPainter
from PySide6.QtWidgets import QFrame, QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from mirviewer.gui.base.state import State
from mirviewer.gui.base.theme import translucent
from mirviewer.publishing.names import Names

Index: TypeAlias = QModelIndex | QPersistentModelIndex

ITEM_ROLE = Qt.ItemDataRole.UserRole
_MARGIN = 8
_PADDING = 6


class RowDelegate(QStyledItemDelegate):
    """Paints rows of a few lines as plain text."""

    def __init__(self, state: State, line_count: int, view: QListView) -> None:
        super().__init__(view)
        self.state = state
        self._line_count = line_count
        view.setItemDelegate(self)
        state.names_changed.connect(view.viewport().update)
        view.setUniformItemSizes(True)
        view.setFrameShape(QFrame.Shape.NoFrame)
        view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)

    def paint_lines(self, painter: QPainter, lines: list[QRect], index: Index) -> None:
        raise NotImplementedError

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(100, self._line_count * (option.fontMetrics.height() + 1) + 2 * _PADDING)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, theme = option.rect, self.state.theme
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(row, QColor(theme.chosen))
        painter.fillRect(QRect(row.left(), row.bottom(), row.width(), 1), translucent(theme.line, 0.4))
        first = first_line(row, option.fontMetrics)
        painter.setFont(option.font)
        self.paint_lines(
            painter, [first.translated(0, first.height() * line) for line in range(self._line_count)], index
        )
        painter.restore()


def first_line(row: QRect, metrics: QFontMetrics) -> QRect:
    return QRect(row.left() + _MARGIN, row.top() + _PADDING, row.width() - 2 * _MARGIN, metrics.height() + 1)


def whole_row(lines: list[QRect]) -> QRect:
    return lines[0].united(lines[-1]).adjusted(-_MARGIN, -_PADDING, _MARGIN, _PADDING)


class ListWithKeys(QListView):
    """While it has the focus, keys for which `wants` says yes come here instead of triggering the window's actions."""

    def __init__(self, wants: Callable[[int], bool]) -> None:
        super().__init__()
        self._wants = wants

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and self._wants(event.key()):
            event.accept()
        return super().event(event)


def write(
    painter: QPainter,
    line: QRect,
    text: str,
    colour: str,
    *,
    right: bool = False,
    bold: bool = False,
    shorten: Qt.TextElideMode = Qt.TextElideMode.ElideMiddle,
) -> None:
    """Write at one end of `line`, which shrinks by the room taken."""
    font = QFont(painter.font())
    font.setBold(bold)
    painter.setFont(font)
    painter.setPen(QColor(colour))
    text = painter.fontMetrics().elidedText(text, shorten, line.width())
    side = Qt.AlignmentFlag.AlignRight if right else Qt.AlignmentFlag.AlignLeft
    painter.drawText(line, side | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)
    taken = painter.fontMetrics().horizontalAdvance(text) + _MARGIN
    line.adjust(0 if right else taken, 0, -taken if right else 0, 0)


def write_title(painter: QPainter, line: QRect, title: str, names: Names, colour: str, *, bold: bool = False) -> None:
    """If it is too long, the words go that it shares with other titles."""
    font = QFont(painter.font())
    font.setBold(bold)
    if QFontMetrics(font).horizontalAdvance(title) > line.width():
        core = names.core(title)
        title = core if title.replace("_", " ").startswith(core) else f"…{core}"
    write(painter, line, title, colour, bold=bold)


def write_subtitle(painter: QPainter, line: QRect, subtitle: str, colour: str) -> None:
    """As many of its parts as fit whole."""
    font = QFont(painter.font())
    font.setBold(False)
    while " · " in subtitle and QFontMetrics(font).horizontalAdvance(subtitle) > line.width():
        subtitle = subtitle.rpartition(" · ")[0]
    write(painter, line, subtitle, colour)


def paint_bar(painter: QPainter, bar: QRect, share: float, colour: str) -> None:
    painter.fillRect(bar, translucent(colour, 0.15))
    painter.fillRect(QRect(bar.left(), bar.top(), round(bar.width() * share), bar.height()), QColor(colour))
