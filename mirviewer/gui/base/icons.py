"""Line icons that take the colour of the text, at any size and in either theme."""

from functools import cache

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QGuiApplication, QIcon, QIconEngine, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer

_SHAPES = {
    "open": '<path d="M3 6v13h18V8h-9l-2-3H3z"/>',
    "play": '<path d="M7 5v14l12-7z" fill="INK"/>',
    "pause": '<path d="M7 5h3v14H7zM14 5h3v14h-3z" fill="INK"/>',
    "loop": '<path d="M4 12v-1a4 4 0 0 1 4-4h12m-3-3 3 3-3 3M20 12v1a4 4 0 0 1-4 4H4m3 3-3-3 3-3"/>',
    "find": '<circle cx="10.5" cy="10.5" r="6"/><path d="m15 15 5.5 5.5"/>',
    "microphone": '<rect x="9" y="3" width="6" height="11" rx="3"/><path d="M5.5 11a6.5 6.5 0 0 0 13 0M12 17.5V21"/>',
    "volume": '<path d="M4 10v4h3l5 4V6l-5 4zM16 9q2.5 3 0 6m3-9q4.5 6 0 12"/>',
    "settings": '<path d="M4 8h16M4 16h16"/><circle cx="9" cy="8" r="2" fill="INK"/>'
    '<circle cx="15" cy="16" r="2" fill="INK"/>',
    "help": '<path d="M8 8.5c0-5 8-5 8 0 0 3-4 3-4 6.5m0 4v.2"/>',
    "float": '<path d="M5 9h10v10H5zM9 5h10v10"/>',
    "right": '<path d="m4 13 5 5 11-12" stroke-width="3.5"/>',
    "wrong": '<path d="m6 6 12 12M18 6 6 18" stroke-width="3.5"/>',
    "close": '<path d="m6 6 12 12M18 6 6 18"/>',
}


def paint_icon(painter: QPainter, name: str, rect: QRect, ink: str, opacity: float = 1) -> None:
    _renderer(name, ink, opacity).render(painter, QRectF(rect))


@cache
def _renderer(name: str, ink: str, opacity: float) -> QSvgRenderer:
    svg = (
        f'<svg viewBox="0 0 24 24"><g fill="none" stroke="INK" stroke-width="1.8" opacity="{opacity}" '
        f'stroke-linecap="round" stroke-linejoin="round">{_SHAPES[name]}</g></svg>'
    )
    return QSvgRenderer(svg.replace("INK", ink).encode())


class _Engine(QIconEngine):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        ink = QGuiApplication.palette().color(QPalette.ColorRole.Text).name()
        paint_icon(painter, self._name, rect, ink, 0.3 if mode == QIcon.Mode.Disabled else 0.85)

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            self.paint(painter, pixmap.rect(), mode, state)
        return pixmap

    def clone(self) -> QIconEngine:
        return _Engine(self._name)


def icon(name: str) -> QIcon:
    return QIcon(_Engine(name))
