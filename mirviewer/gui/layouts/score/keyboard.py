"""A piano keyboard, and buttons that show note values."""

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QFrame, QToolButton

from mirviewer.features.notes import note_name
from mirviewer.gui.base.state import State
from mirviewer.gui.base.theme import DARK, LIGHT

_PITCHES = range(43, 89)  # G2 to E6
_WHITE = [pitch for pitch in _PITCHES if pitch % 12 not in (1, 3, 6, 8, 10)]
_BLACK = [pitch for pitch in _PITCHES if pitch not in _WHITE]
_BLACK_WIDTH, _BLACK_LENGTH = 0.66, 0.58


class Keyboard(QFrame):
    pressed = Signal(int)

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._held: int | None = None
        line = self.fontMetrics().height()
        self.setMinimumSize(8 * len(_WHITE), round(2.5 * line))
        self.setMaximumHeight(4 * line)
        self.setMouseTracking(True)
        self.setAccessibleName("Piano keyboard")

    def key(self, pitch: int) -> QRectF:
        width, height = (self.width() - 1) / len(_WHITE), self.height() - 1
        if pitch in _WHITE:
            left, right = (round((_WHITE.index(pitch) + side) * width) for side in (0, 1))
            return QRectF(left, 0, right - left, height)
        left = round((_WHITE.index(pitch + 1) - _BLACK_WIDTH / 2) * width)
        return QRectF(left, 0, round(_BLACK_WIDTH * width), round(_BLACK_LENGTH * height))

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._state.theme
        with QPainter(self) as painter:
            font = self.font()
            font.setPointSizeF(0.7 * font.pointSizeF())
            painter.setFont(font)
            for pitch in (*_WHITE, *_BLACK):
                own = DARK.base if pitch in _BLACK else "#c4c9d1" if theme is DARK else LIGHT.base
                painter.setPen(QColor(DARK.base if pitch in _BLACK else LIGHT.dim))
                painter.setBrush(QColor(theme.query if pitch == self._held else own))
                painter.drawRect(self.key(pitch))
                if pitch % 12 == 0:
                    painter.setPen(QColor(LIGHT.dim))
                    foot = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
                    painter.drawText(self.key(pitch), foot, note_name(pitch))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (pitch := self._pitch_at(event.position())):
            self._held = pitch
            self.update()
            self.pressed.emit(pitch)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._held = None
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pitch = self._pitch_at(event.position())
        self._state.pointed.emit(note_name(pitch) if pitch else "")

    def leaveEvent(self, event: QEvent) -> None:
        self._state.pointed.emit("")

    def _pitch_at(self, point: QPointF) -> int | None:
        return next((pitch for pitch in (*_BLACK, *_WHITE) if self.key(pitch).contains(point)), None)


class SignButton(QToolButton):
    """Shows a note of so many quarters, or "dot", "rest" or "back". Few fonts have these."""

    def __init__(self, sign: float | str, hint: str, *, checkable: bool = False) -> None:
        super().__init__(autoRaise=True)
        self.setCheckable(checkable)
        self.setToolTip(hint)
        self.setAccessibleName(hint)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.sign = sign

    def sizeHint(self) -> QSize:
        line = self.fontMetrics().height()
        return QSize(round(1.5 * line), 2 * line)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        ink = self.palette().text().color()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(QRectF(self.rect()).center())
            painter.scale(*[self.fontMetrics().height() / 17] * 2)
            painter.setPen(QPen(ink, 1.3, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin))
            if isinstance(self.sign, str):
                painter.setBrush(Qt.BrushStyle.NoBrush if self.sign == "back" else ink)
                _paint_sign(painter, self.sign)
            else:
                painter.setBrush(ink if self.sign < 2 else Qt.BrushStyle.NoBrush)
                _paint_note(painter, self.sign)


def _paint_note(painter: QPainter, quarters: float) -> None:
    if quarters < 4:
        painter.drawLine(QLineF(2.5, 6, 2.5, -10))
    for top in (-10, -6)[: (quarters < 1) + (quarters < 0.5)]:
        painter.drawPolyline(_points(2.5, top, 4, top + 3, 7, top + 5.5, 7, top + 8))
    painter.translate(-1, 7)
    painter.rotate(-22 * (quarters < 4))
    painter.drawEllipse(QPointF(), 3.6 + (quarters >= 4), 2.5)


def _paint_sign(painter: QPainter, sign: str) -> None:
    if sign == "dot":
        painter.drawEllipse(QPointF(0, 6), 1.3, 1.3)
    elif sign == "rest":
        painter.drawPolyline(_points(-2, -10, 2, -5, -2, -1, 2, 4, -1, 3.5, -2.5, 6, 0, 10))
        painter.drawPolygon(_points(0.5, -6.5, 2, -5, -0.5, 0.5, -2, -1))
    else:
        painter.drawPolygon(_points(-8, 0, -3, -5, 8, -5, 8, 5, -3, 5))
        painter.drawLines([QLineF(0, -2, 4, 2), QLineF(0, 2, 4, -2)])


def _points(*values: float) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in zip(values[::2], values[1::2], strict=True)])
