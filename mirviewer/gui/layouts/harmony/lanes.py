"""The chords on one lane, and the local keys on another."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from mirviewer.gui.base.theme import Theme, translucent
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.harmony.analysis import HarmonyAnalysis
from mirviewer.gui.layouts.harmony.captions import Caption, write_captions
from mirviewer.gui.timeline.time_plot import TimePlot
from mirviewer.harmony.chords import QUALITIES, Chord
from mirviewer.harmony.results import Harmony, Stretch, place_at, stretch_at
from mirviewer.harmony.spelling import NO_CHORD_SYMBOL, key_name, short_key_name

HELP = (
    "The chords, and under them the key of each passage. Major is orange, minor is blue and the rest grey. A pale box "
    "with a dashed edge and a question mark is doubtful. Click a chord to see why it was chosen, and double-click to "
    "select it. In a narrow box the seventh and the bass note are left out: zoom in for the whole name."
)
_KEY_SHARE = 0.36  # of the height
_LEAST_PIXELS_PER_CHORD = 3
_LARGEST_CHORD_TYPE, _LARGEST_KEY_TYPE = 2.5, 1.75  # times that of the axes


def triad_colour(theme: Theme, triad: str) -> str:
    return {"maj": theme.series[0], "min": theme.series[5]}.get(triad, theme.curve)


class ChordLanes(TimePlot):
    line_strength = 0.3
    selection_opacity = 0.03  # more would muddy the colours of the chords

    def __init__(self, app: AppContext) -> None:
        super().__init__(app)
        self._work = app.controller(HarmonyAnalysis)
        self.left_axis.relabel(lambda low, high, room: [((1 + _KEY_SHARE) / 2, "Chord"), (_KEY_SHARE / 2, "Key")])
        self._work.changed.connect(self.redraw_soon)
        self._work.explained_changed.connect(self.redraw_soon)

    def redraw(self) -> None:
        self.message = "" if self._work.found else self._work.status
        self.set_ranges(self.state.view, (0, 1))

    def paint_marks(self, painter: QPainter) -> None:
        if found := self._work.found:
            painter.save()
            self._paint_chords(painter, found.harmony)
            self._paint_keys(painter, found.harmony)
            painter.restore()
        super().paint_marks(painter)

    def describe(self, point: QPointF) -> str:
        found, time, words = self._work.found, self.x_at(point.x()), ""
        if found and self.y_at(point.y()) > _KEY_SHARE:
            span = stretch_at(found.harmony.chords, time)
            words = "perhaps " * bool(span.chord and span.is_doubtful) + self._work.in_words(span)
        elif found:
            local = stretch_at(found.harmony.keys, time)
            words = "perhaps " * local.is_doubtful + (f"in {key_name(local.key)}" if local.key else "no key")
        return f"{super().describe(point)}   {words}"

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (found := self._work.found) and not self.grip_at(event.position()):
            is_chord = self.y_at(event.position().y()) > _KEY_SHARE
            spans: Sequence[Stretch] = found.harmony.chords if is_chord else found.harmony.keys
            span = stretch_at(spans, self.x_at(event.position().x()))
            self.app.select((span.start, span.end))
        else:
            super().mouseDoubleClickEvent(event)

    def _paint_bar_lines(self, painter: QPainter) -> None:
        """None, as they would pass for changes of chord."""

    def _paint_chords(self, painter: QPainter, harmony: Harmony) -> None:
        work, theme, places = self._work, self.state.theme, self._in_view(harmony.chords)
        has_none = len(harmony.chords) == 1 and harmony.chords[0].chord is None
        if has_none or len(places) > self.area.width() / _LEAST_PIXELS_PER_CHORD:
            painter.setPen(QColor(theme.dim))
            advice = f"{work.in_words(harmony.chords[0])}." if has_none else "Zoom in to see the chords."
            lane = self._box_of(Stretch(*self.x_range, 1), _KEY_SHARE, 1)
            painter.drawText(lane, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, advice)
            return
        captions = []
        for place in places:
            span = harmony.chords[place]
            box, chord = self._box_of(span, _KEY_SHARE, 1), span.chord
            if chord:
                forms: tuple[Chord, ...] = (chord, chord.triad)
                names = [work.name(place, each, as_numeral=work.shows_numerals) for each in forms]
                captions.append(
                    self._paint_box(painter, box, names, QUALITIES[chord.quality].triad, work.is_doubtful(span))
                )
            else:
                captions.append(Caption(box, [NO_CHORD_SYMBOL if span.label in ("", "N") else span.label], theme.dim))
            if place == work.place and chord and not self.for_print:
                painter.setPen(QPen(QColor(theme.beat), 2))
                painter.drawRect(box.adjusted(1, 1, -1, -1))
        self._write(painter, captions, _LARGEST_CHORD_TYPE)

    def _paint_keys(self, painter: QPainter, harmony: Harmony) -> None:
        captions = []
        for span in (harmony.keys[place] for place in self._in_view(harmony.keys)):
            if key := span.key:
                box, names = self._box_of(span, 0, _KEY_SHARE), [key_name(key), short_key_name(key)]
                captions.append(
                    self._paint_box(painter, box, names, "min" if key.is_minor else "maj", span.is_doubtful)
                )
        self._write(painter, captions, _LARGEST_KEY_TYPE)

    def _in_view(self, spans: Sequence[Stretch]) -> range:
        return range(place_at(spans, self.x_range[0]), place_at(spans, self.x_range[1]) + 1)

    def _box_of(self, span: Stretch, low: float, high: float) -> QRectF:
        band = self.band(span.start, span.end).intersected(self.area)
        left, top = round(band.left()), round(self.pixel_y(high)) + 1
        return QRectF(left, top, max(round(band.right()) - left - 1, 1), round(self.pixel_y(low)) - top - 2)

    def _paint_box(self, painter: QPainter, box: QRectF, names: list[str], triad: str, is_doubtful: bool) -> Caption:
        theme = self.state.theme
        painter.fillRect(box, translucent(triad_colour(theme, triad), 0.08 if is_doubtful else 0.3))
        if is_doubtful and box.width() > 2 * _LEAST_PIXELS_PER_CHORD:
            painter.setPen(QPen(translucent(theme.dim, 0.7), 1, Qt.PenStyle.DashLine))
            painter.drawRect(box.adjusted(0, 0, -1, -1))
        marked = [*(f"{name}?" for name in names), names[-1]] if is_doubtful else names
        return Caption(box, marked, theme.dim if is_doubtful else theme.text)

    def _write(self, painter: QPainter, captions: list[Caption], largest: float) -> None:
        """On the screen, large enough for a class; in print, near the figure's own type."""
        legible = [each for each in captions if each.box.width() > 2 * _LEAST_PIXELS_PER_CHORD]
        write_captions(painter, legible, self.left_axis.style["tickFont"], 1.25 if self.for_print else largest)
