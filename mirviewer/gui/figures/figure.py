"""Panels arranged on a sheet, with headings, axis titles and colour keys."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from string import ascii_lowercase

from PySide6.QtCore import QPoint, QPointF, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QRegion
from PySide6.QtWidgets import QWidget

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.state import State
from mirviewer.gui.figures.parts import FigurePart, Reflowing
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.plots.axes import label_font
from mirviewer.gui.plots.drawing import wrapped
from mirviewer.gui.plots.paper import COLOUR_PRINT, GREY_PRINT, ColourKey, Paper, resized
from mirviewer.gui.plots.plot import Plot
from mirviewer.gui.timeline.time_plot import TimePlot

MM_PER_INCH = 25.4
MOST_MEGAPIXELS = 40
_LEADING = 1.17  # not the font's own, or what fits would depend on the machine's fonts
# In lines of type.
_LEAST_WIDTH, _LEAST_HEIGHT, _TIME_PANEL_HEIGHTS, _KEY_WIDTH, _GAP = 12, 3, (6, 14), 4, 0.4
_TALLEST_BY_ITSELF_MM = 230
_ALIGN = Qt.AlignmentFlag


@dataclass(frozen=True)
class _Place:
    part: FigurePart
    heading: list[str]  # in lines
    frame: QRect  # of the panel itself; the heading lies above it, the axis titles to its left and below
    has_ruler: bool


class Figure:
    """Laid out in the panels' own pixels, which are scaled so that their labels come out at the chosen size.

    Raises `MirviewerError` if the panels have nothing to show or do not fit.
    """

    def __init__(self, state: State, parts: Sequence[FigurePart], settings: FigureSettings) -> None:
        if not parts:
            raise MirviewerError("No panel is chosen that has something to show.")
        for part in parts:
            _require_content(part)
        self._state, self.parts, self.settings = state, parts, settings
        self._theme = GREY_PRINT if settings.colours == "grey" else COLOUR_PRINT
        self._font = label_font(for_print=True)
        self.font_dpi = parts[0].widget.logicalDpiY()  # which a device must have for type to keep its size
        self._type_pixels = self._font.pointSizeF() * self.font_dpi / 72
        self._line = math.ceil(_LEADING * self._type_pixels)
        self.pixels_per_mm = self.font_dpi / MM_PER_INCH * self._font.pointSizeF() / settings.type_size
        shows_recording = state.path and any(isinstance(part.widget, TimePlot) for part in parts)
        self._of_frame: dict[str, None] = {}
        self._of_panels: dict[str, None] = {}
        title = state.names.full(state.path, state.recording) if state.path and shows_recording else ""
        if title and (bars := _bars_in_view(parts)):
            title = f"{title}, {bars}"
        title = title or next((part.widget.subject() for part in parts if isinstance(part.widget, Plot)), "")
        self.title = self._worded(title) if settings.headings == "names" else title
        self._title_lines = self._in_lines(self.title, settings.width * self.pixels_per_mm - 4)
        self._top = (
            round((len(self._title_lines) + 0.4) * self._line) if self.title and settings.headings == "names" else 2
        )
        self._title_room = self._line
        self.is_provisional = False  # a panel does not yet know its height; a later figure will
        self._places, height = self._arrange()
        if any(self._is_title_too_long(place) for place in self._places):
            self._title_room *= 2
            self._places, height = self._arrange()
        self.width_mm, self.height_mm = settings.width, settings.height or math.ceil(height / self.pixels_per_mm)
        pixels = self.size_at(settings.resolution)
        if (megapixels := pixels.width() * pixels.height() / 1e6) > MOST_MEGAPIXELS:
            raise MirviewerError(
                f"That is {megapixels:.0f} million pixels, and the limit is {MOST_MEGAPIXELS}. "
                "Choose a smaller size or a lower resolution."
            )

    @property
    def texts(self) -> list[str]:
        """Those that the user can change, once the figure has been drawn: legends and names, then titles."""
        return list(self._of_panels | self._of_frame)

    def size_at(self, dpi: float) -> QSize:
        return QSize(round(self.width_mm / MM_PER_INCH * dpi), round(self.height_mm / MM_PER_INCH * dpi))

    def ask_for_detail(self) -> None:
        """Have the panels order what the full resolution needs."""
        for place in self._places:
            if isinstance(plot := place.part.widget, Plot):
                plot.want_columns(round(place.frame.width() * self._ratio(self.settings.resolution)))

    def paint(self, painter: QPainter, device_dpi: float, picture_dpi: float) -> Iterator[float]:
        """Pauses after each panel, with the share done."""
        painter.scale(*[self._ratio(device_dpi)] * 2)
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)
        painter.setFont(self._font)
        painter.setPen(QColor(self._theme.text))
        width = self.width_mm * self.pixels_per_mm
        painter.fillRect(QRectF(0, 0, width + 1, self.height_mm * self.pixels_per_mm + 1), QColor(self._theme.base))
        if self.settings.headings == "names":
            self._write_bold(painter, QPointF(2, 1), self._title_lines)
        for done, place in enumerate(self._places, 1):
            _require_content(place.part)  # the window has had a turn since
            painter.save()
            painter.translate(place.frame.topLeft())
            with self._print_state():
                if isinstance(plot := place.part.widget, Plot):
                    self._paint_plot(painter, plot, place, Paper(self._ratio(picture_dpi), self._theme is GREY_PRINT))
                else:
                    self._paint_widget(painter, place)
            painter.restore()
            yield done / len(self._places)

    def _worded(self, text: str) -> str:
        with self._state.wording.applied(self._of_frame):
            return self._state.wording(text)

    def _ratio(self, dpi: float) -> float:
        return dpi / MM_PER_INCH / self.pixels_per_mm

    def _arrange(self) -> tuple[list[_Place], int]:
        """And the height of it all."""
        per_column = math.ceil(len(self.parts) / self.settings.columns)
        columns = [self.parts[first : first + per_column] for first in range(0, len(self.parts), per_column)]
        column_width = int(self.settings.width * self.pixels_per_mm / len(columns))
        width = column_width - self._title_room - self._line - 2  # the last label of a ruler reaches beyond it
        self._width = width
        self._headings = {part.widget: self._heading_lines(part, column_width) for part in self.parts}
        wishes = [[self._natural_height(part, width) for part in column] for column in columns]
        surrounds = [sum(self._surround(column, row) for row in range(len(column))) for column in columns]
        natural = self._top + max(sum(each) + surround for each, surround in zip(wishes, surrounds, strict=True))
        tallest = max(_TALLEST_BY_ITSELF_MM, self.settings.width) * self.pixels_per_mm
        height = int(self.settings.height * self.pixels_per_mm or min(natural, tallest))
        places = []
        for number, (column, wished, surround) in enumerate(zip(columns, wishes, surrounds, strict=True)):
            top, least = self._top, _LEAST_HEIGHT * self._line
            # Each gets the least it needs, and the rest goes by what it wishes beyond that.
            spare, beyond = height - top - surround - least * len(column), [max(wish - least, 1) for wish in wished]
            if spare + self._ruler_excess(column) < 0 or column_width < _LEAST_WIDTH * self._line:
                raise MirviewerError("The panels do not fit. Choose a larger size, smaller type or fewer panels.")
            for row, (part, wish) in enumerate(zip(column, beyond, strict=True)):
                own = least + math.floor(wish * spare / sum(beyond))
                has_ruler = _has_ruler(column, row)
                ruler = part.widget.ruler_height if has_ruler and isinstance(part.widget, Plot) else 0
                frame = QRect(
                    number * column_width + self._title_room + 2, top + self._heading_room(part), width, own + ruler
                )
                places.append(_Place(part, self._headings[part.widget], frame, has_ruler))
                top += own + self._surround(column, row)
        return places, height

    def _in_lines(self, text: str, width: float) -> list[str]:
        return wrapped(text, QFontMetrics(_bold(self._font)), width)

    def _heading_lines(self, part: FigurePart, width: float) -> list[str]:
        """The colour key stands in the last, which is left to it if the heading would reach there."""
        lines = self._in_lines(self._heading(part), width - 4)
        if isinstance(part.widget, Plot) and (key := part.widget.colour_key()):
            taken = sum(self._key_widths(key, width)) + QFontMetrics(_bold(self._font)).horizontalAdvance(lines[-1])
            lines += [""] * bool(lines[-1] and taken + 2 * self._line + 4 > width)
        return lines

    def _key_widths(self, key: ColourKey, width: float) -> tuple[float, float, float]:
        """Of its first text, its colours and its last text."""
        low, high = (QFontMetrics(self._font).horizontalAdvance(text) + 4 for text in (key.low, key.high))
        return low, min(_KEY_WIDTH * self._line, width / 8), high

    def _heading_room(self, part: FigurePart) -> int:
        return len(self._headings[part.widget]) * self._line + 1

    def _surround(self, column: Sequence[FigurePart], row: int) -> int:
        """The height of what goes with a panel."""
        part, below = column[row], 0
        if isinstance(part.widget, Plot) and _has_ruler(column, row):
            title = self._state.wording.own.get(part.axis_titles[0], part.axis_titles[0])
            lines = len(wrapped(title, QFontMetrics(self._font), self._width)) * bool(part.axis_titles[0])
            below = part.widget.ruler_height + lines * self._line
        return self._heading_room(part) + below + round(_GAP * self._line)

    def _ruler_excess(self, column: Sequence[FigurePart]) -> int:
        """What the rulers take beyond their lines in a font with much leading. The panels give it up."""
        plots = [part.widget for row, part in enumerate(column) if _has_ruler(column, row)]
        return sum(
            max(plot.bottom_axis.metrics.height() - self._line, 0) * (1 + bool(plot.bar_ruler_height))
            for plot in plots
            if isinstance(plot, Plot)
        )

    def _natural_height(self, part: FigurePart, width: int) -> float:
        """Time panels keep their heights in the window, and others their shape."""
        widget, (least, most) = part.widget, _TIME_PANEL_HEIGHTS
        if isinstance(widget, Reflowing):
            height = widget.height_in_print(width, self._type_pixels)
            self.is_provisional |= height is None
            return height or least * self._line
        if not isinstance(widget, Plot):
            return min(widget.sizeHint().height() if widget.sizeHint().isValid() else widget.height(), width)
        if widget.is_square:
            margins = widget.size().toSizeF() - widget.area.size()
            square = width - margins.width() + margins.height() - widget.ruler_height
            return float(max(square, self._lines_for_names(widget, width) * self._line))
        least_height = max(least * self._line, QFontMetrics(self._font).horizontalAdvance(self._left_title(part)) + 8)
        if isinstance(widget, TimePlot):
            return max(least_height, min(widget.area.height(), most * self._line))
        shaped = max(least_height + self._line, width * min(widget.height() / widget.width(), 0.6))
        return float(shaped + (widget.extra_lines_in_print + self._lines_for_names(widget, width)) * self._line)

    def _lines_for_names(self, plot: Plot, width: int) -> int:
        if type(plot).lines_in_print is Plot.lines_in_print:  # setting it for print takes time
            return 0
        with self._state.wording.applied({}), plot.set_for_print(plot.size(), Paper(1, False), has_ruler=True):
            return plot.lines_in_print(width)

    def _left_title(self, part: FigurePart) -> str:
        return self._state.wording.own.get(part.axis_titles[1], part.axis_titles[1])

    def _is_title_too_long(self, place: _Place) -> bool:
        return QFontMetrics(self._font).horizontalAdvance(self._left_title(place.part)) > place.frame.height()

    def _heading(self, part: FigurePart) -> str:
        style = self.settings.headings
        letter = f"({ascii_lowercase[self.parts.index(part) % 26]})" if len(self.parts) > 1 else ""
        return (
            ""
            if style == "none"
            else letter
            if style == "letters"
            else f"{letter} {self._worded(part.heading)}".strip()
        )

    @contextmanager
    def _print_state(self) -> Iterator[None]:
        """Panels read these as they paint. No signal is sent, so the window notices nothing."""
        state = self._state
        theme, selection = state.theme, state.selection
        state.theme, state.selection = self._theme, selection if self.settings.selection == "shown" else None
        try:
            with state.wording.applied(self._of_panels):
                yield
        finally:
            state.theme, state.selection = theme, selection

    def _paint_plot(self, painter: QPainter, plot: Plot, place: _Place, paper: Paper) -> None:
        with plot.set_for_print(place.frame.size(), paper, has_ruler=place.has_ruler):
            plot.print_on(painter)
            area, key = QRectF(plot.area), plot.colour_key()
        bottom_title, left_title = (
            self._worded(place.part.axis_titles[0]) if place.has_ruler else "",
            self._worded(place.part.axis_titles[1]),
        )
        self._paint_heading(painter, place, key, area.right())
        if place.has_ruler:
            for number, line in enumerate(wrapped(bottom_title, QFontMetrics(self._font), place.frame.width())):
                half = QFontMetrics(self._font).horizontalAdvance(line) / 2
                middle = max(half, min(area.center().x(), place.frame.width() - half))
                room = QRectF(middle - half, place.frame.height() - 2 + number * self._line, 2 * half, self._line)
                _write(painter, room, line, _ALIGN.AlignHCenter)
        length = place.frame.height() + 1
        # A title that is longer than its axis goes down beside the ruler, as the heading stands above it.
        taken = min(painter.fontMetrics().horizontalAdvance(left_title), length)
        painter.translate(-self._title_room, max(area.center().y(), taken / 2))
        painter.rotate(-90)
        flags = _ALIGN.AlignCenter | Qt.TextFlag.TextWordWrap | Qt.TextFlag.TextDontClip
        painter.drawText(QRectF(-length / 2, 0, length, self._title_room), flags, left_title)

    def _paint_widget(self, painter: QPainter, place: _Place) -> None:
        self._paint_heading(painter, place, None, place.frame.width())
        widget = place.part.widget
        if isinstance(widget, Reflowing):
            widget.print_on(painter, place.frame.size(), self._type_pixels)
            return
        scale = self._font.pointSizeF() / widget.font().pointSizeF()  # so that its type has the chosen size
        painter.scale(scale, scale)
        with resized(widget, place.frame.size() / scale):
            widget.render(painter, QPoint(), QRegion(), QWidget.RenderFlag.DrawChildren)

    def _paint_heading(self, painter: QPainter, place: _Place, key: ColourKey | None, right: float) -> None:
        """The key stands at its right, above the end of the data if there is room."""
        self._write_bold(painter, QPointF(-self._title_room, -self._heading_room(place.part)), place.heading)
        room = QRectF(-self._title_room, -self._line - 1, place.frame.width() + self._title_room, self._line)
        if key:
            low, length, high = self._key_widths(key, room.width())
            taken = QFontMetrics(_bold(self._font)).horizontalAdvance(place.heading[-1])
            right = max(right, room.left() + taken + self._line * bool(taken) + low + length + high)
            bar = QRectF(right - high - length, room.center().y() - self._line / 4, length, self._line / 2)
            painter.drawImage(bar, key.image())
            painter.save()
            painter.setPen(self._theme.line)
            painter.drawRect(bar)
            painter.restore()
            _write(painter, QRectF(bar.left() - low, room.top(), low, self._line), key.low, _ALIGN.AlignLeft)
            _write(painter, QRectF(bar.right(), room.top(), high, self._line), key.high, _ALIGN.AlignRight)

    def _write_bold(self, painter: QPainter, corner: QPointF, lines: list[str]) -> None:
        painter.save()
        painter.setFont(_bold(painter.font()))
        for number, line in enumerate(lines):
            _write(painter, QRectF(corner.x(), corner.y() + number * self._line, 1, self._line), line, _ALIGN.AlignLeft)
        painter.restore()


def _require_content(part: FigurePart) -> None:
    if lack := part.lack:
        raise MirviewerError(f"{part.name} has nothing to show. {lack}")


def _bars_in_view(parts: Sequence[FigurePart]) -> str:
    """Nothing for the whole recording."""
    plot = next((each for part in parts if isinstance(each := part.widget, TimePlot) and not each.is_overview), None)
    if plot is None or plot.state.view == (0, plot.state.duration):
        return ""
    return plot.app.bars.cite(plot.state.recording, *plot.state.view)


def _has_ruler(column: Sequence[FigurePart], row: int) -> bool:
    """Time panels over the same span share the ruler of the lowest."""
    upper, lower = column[row].widget, column[row + 1].widget if row + 1 < len(column) else None
    return not (isinstance(upper, TimePlot) and isinstance(lower, TimePlot) and upper.x_range == lower.x_range)


def _bold(font: QFont) -> QFont:
    bold = QFont(font)
    bold.setBold(True)
    return bold


def _write(painter: QPainter, room: QRectF, text: str, side: Qt.AlignmentFlag) -> None:
    painter.drawText(room, side | _ALIGN.AlignVCenter | Qt.TextFlag.TextSingleLine | Qt.TextFlag.TextDontClip, text)
