"""The chord chart: a row of bars for each line of a handout."""

from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QScrollArea, QWidget

from mirviewer.form.chart import ChartBar, ChartPart, bars_of_beats, bars_of_map, chart_of
from mirviewer.form.model import Part, main_level
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.boxes import family_colours
from mirviewer.gui.lanes.captions import Caption, name_width, write_captions
from mirviewer.gui.lanes.found import FoundLanes
from mirviewer.harmony.results import DOUBTFUL_BELOW
from mirviewer.harmony.spelling import key_name
from mirviewer.library.recording import Recording
from mirviewer.project.lanes.form import FormLane

HELP = (
    "The chords bar by bar, under the parts of the form; click a part in a lane for its level. Click a bar to hear it. "
    "A question mark is doubtful, and % repeats the bar before. Without a score or a numbered layer the bars are those "
    "found in the sound: correct them in Rhythm. For a handout, make a figure with Ctrl+P."
)
_ROW, _HEADING, _GAP = 2.3, 1.4, 0.5  # in lines
_LEAST_BAR = 3  # lines wide


class _Cell(NamedTuple):
    box: QRectF
    part: ChartPart
    number: int  # of the bar in its part


class ChordChart(QWidget):
    def __init__(self, app: AppContext) -> None:
        super().__init__()
        self._app, self._lanes = app, app.controller(FoundLanes)
        self.parts: list[ChartPart] = []
        self._level: tuple[Part, ...] = ()
        self._names: dict[int, str] = {}  # of the chords, by their place
        self._fullest = 0.0  # the width in lines that the fullest bar needs
        self._sounding: ChartBar | None = None
        self._is_seen, self._detector = False, app.annotator.detector
        self._asked_for: Recording | None = None  # once, or Cancel would not hold
        self.setAccessibleName("Chord Chart")
        for signal in (self._lanes.changed, app.annotator.store.chosen_changed, self._detector.changed):
            signal.connect(self._refresh)
        app.state.playhead_changed.connect(self._follow_playhead)
        app.state.theme_changed.connect(self.update)

    def set_seen(self, is_seen: bool) -> None:
        self._is_seen = is_seen
        self._asked_for = None
        self._refresh()

    def message_in_print(self) -> str:
        harmony = self._lanes.harmony
        if self.parts:
            return ""
        if not harmony.lanes or self._lanes.form.form is None:
            return self._lanes.form.status if harmony.lanes else harmony.status
        if self._detector.found:
            return "No bars were found in this recording."
        return "Finding the bars…" if self._detector.busy else "Stopped. Open this panel again to go on."

    def heading_in_print(self) -> str:
        harmony = self._lanes.harmony.found and self._lanes.harmony.found.harmony
        doubt = "?" * bool(harmony and harmony.key_confidence < DOUBTFUL_BELOW)
        key = f" in {key_name(harmony.key)}{doubt}" if harmony and harmony.key else ""
        return f"Chords{key}" + ", by the bars found in the sound" * (self._app.bars.shown is None)

    def height_in_print(self, width: int, type_size: float) -> float:
        line = QFontMetricsF(self._font(type_size)).height()
        return max((each.box.bottom() for each in self._cells(width, line)), default=line) + 2

    def print_on(self, painter: QPainter, size: QSize, type_size: float) -> None:
        self._paint(painter, QRectF(0, 0, size.width(), size.height()), size.width(), self._font(type_size), None)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self._app.state.theme
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme.base))
            painter.setPen(QColor(theme.dim))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.message_in_print())
            self._paint(painter, QRectF(event.rect()), self.width(), self.font(), self._sounding)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def _fit_height(self) -> None:
        self.setMinimumHeight(round(max((each.box.bottom() + 4 for each in self._shown_cells()), default=0)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for _, part, number in (each for each in self._shown_cells() if each.box.contains(event.position())):
            self._app.transport.play_span(part.bars[number].start, part.bars[-1].end)

    def _refresh(self) -> None:
        app, lanes, form = self._app, self._lanes.harmony.lanes, self._lanes.form.form
        self.parts = []
        if self._is_seen and lanes and form is not None:
            current = app.annotator.store.lane if len(app.annotator.store.chosen) else None
            self._level = current.parts if isinstance(current, FormLane) else main_level(form)
            self.parts, chords = chart_of(lanes[0].harmony, self._level, self._bars()), lanes[0]
            bars = [bar.chords for each in self.parts for bar in each.bars]
            self._names = {
                place: chords.text(place) + "?" * (bool(chords.triad(place)) and chords.is_doubtful(place))
                for bar in bars
                for place in bar
            }
            self._fullest = max((sum(self._widths(each)) for each in bars), default=0)
        self._fit_height()
        self.update()

    def _widths(self, chords: tuple[int, ...]) -> list[float]:
        """In lines. A name is never shortened, as that would make another chord of it."""
        metrics = QFontMetricsF(self.font())
        return [name_width(self._names[each], metrics) / metrics.height() + _GAP for each in chords]

    def _bars(self) -> list[ChartBar]:
        app = self._app
        if app.bars.shown:
            return bars_of_map(app.bars.shown)
        if found := self._detector.found:
            return bars_of_beats(found.rhythm.beats, app.state.duration)
        if self._asked_for != app.state.recording:
            self._asked_for = app.state.recording
            self._detector.ask(lambda _: None)
        return []

    def _follow_playhead(self) -> None:
        time = self._app.state.playhead + 1e-3
        bar = next((bar for each in self.parts for bar in each.bars if bar.start <= time < bar.end), None)
        if bar != self._sounding:
            self._sounding = bar
            self.update()
            if bar and isinstance(area := (viewport := self.parentWidget()) and viewport.parentWidget(), QScrollArea):
                box = next(each.box for each in self._shown_cells() if each.part.bars[each.number] == bar)
                area.ensureVisible(0, round(box.center().y()), 0, round(box.height()))

    def _font(self, pixels: float) -> QFont:
        font = QFont(self.font())
        font.setPointSizeF(pixels * 72 / self.logicalDpiY())
        return font

    def _shown_cells(self) -> Iterator[_Cell]:
        return self._cells(self.width(), QFontMetricsF(self.font()).height())

    def _cells(self, width: int, line: float) -> Iterator[_Cell]:
        count = next((each for each in (8, 4, 2) if each * max(self._fullest, _LEAST_BAR) < width / line - 1), 1)
        top = 0.0
        across = (width - line) / count
        for part in self.parts:
            top += line * (_GAP + _HEADING * part.part.is_music)
            for number in range(len(part.bars)):
                row, column = divmod(number, count)
                box = QRectF(line / 2 + column * across, top + row * _ROW * line, across, _ROW * line - 3)
                yield _Cell(box, part, number)
            top += -(-len(part.bars) // count) * _ROW * line

    def _paint(self, painter: QPainter, room: QRectF, width: int, font: QFont, sounding: ChartBar | None) -> None:
        theme, line, captions = self._app.state.theme, QFontMetricsF(font).height(), []
        colours = family_colours(theme, self._level)
        bold, small = QFont(font), QFont(font)
        bold.setBold(True)
        small.setPointSizeF(0.7 * font.pointSizeF())
        for box, (part, bars), number in self._cells(width, line):
            if not room.intersects(box.adjusted(0, -_HEADING * line, 0, 0)):
                continue
            bar, colour = bars[number], colours.get(part.family, theme.dim)
            painter.fillRect(box, translucent(colour, 0.45 if bar == sounding else 0.14))
            painter.fillRect(QRectF(box.left(), box.top(), 1, box.height()), QColor(theme.dim))
            if number == 0 and part.is_music:
                painter.setFont(bold)
                painter.setPen(QColor(theme.text))
                heading = QRectF(box.left(), box.top() - _HEADING * line, width - line, _HEADING * line)
                painter.drawText(heading, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, part.printed)
            painter.setFont(small)
            painter.setPen(QColor(theme.dim))
            painter.drawText(box.adjusted(3, 0, 0, 0), Qt.AlignmentFlag.AlignTop, bar.number)
            goes_on = box.left() > line and len(bar.chords) == 1 and bars[number - 1].chords == bar.chords
            widths, left = self._widths(bar.chords), box.left()
            for place, width_in_lines in zip(bar.chords, widths, strict=True):
                own = QRectF(
                    left, box.top() + line / 3, box.width() * width_in_lines / sum(widths), box.height() - line / 3
                )
                name, left = "%" if goes_on else self._names[place], own.right()
                captions.append(Caption(own, [name], theme.dim if name.endswith(("?", "%")) else theme.text))
        write_captions(painter, captions, font, 1)


def scrolling(chart: ChordChart) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # or its coming would change the rows
    area.setWidget(chart)
    return area
