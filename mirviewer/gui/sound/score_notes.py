"""A score's notes, outlined over the spectrogram, where their onsets can be dragged."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import format_time
from mirviewer.gui.sound.notes import NoteAnalysis
from mirviewer.gui.timeline.layer_marks import pixels_of
from mirviewer.gui.timeline.layer_mouse import DRAG_PIXELS, GRIP_PIXELS
from mirviewer.gui.timeline.time_plot import TimePlot
from mirviewer.project.onsets import reach_of
from mirviewer.score.following.model import Following
from mirviewer.score.notes.played import played_notes
from mirviewer.score.notes.wording import describe_note

_MOST_ON_SCREEN, _MOST_IN_PRINT = 1200, 20_000
_LEAST_HEIGHT_FOR_OUTLINES = 3.5  # in pixels; a flatter note is a line
_LEAST_GRIPPED_WIDTH = 3 * GRIP_PIXELS  # among narrower notes, a drag selects a passage
_OVERHANG = 5
_ADVICE = "Drag its onset; Y if it is right."


@dataclass
class _Drag:
    origin: float  # pixel of the press
    time: float | None = None


class ScoreNotes:
    """`height_of` gives the values on the plot's axis for the recording's pitches."""

    def __init__(self, plot: TimePlot, height_of: Callable[[Doubles], Doubles]) -> None:
        self.shows_all = False  # and not only the chosen one
        self._plot, self._height_of, self._work = plot, height_of, plot.app.controller(NoteAnalysis)
        self._expected: dict[Following, Doubles] = {}  # starts, ends and pitches of those that are not measured
        self._drag: _Drag | None = None

    def paint(self, painter: QPainter) -> None:
        plot, notes, theme = self._plot, self._work.shown, self._plot.mark_theme
        painter.save()
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, plot.for_print)
        colour, width = QColor(theme.text if plot.is_grey else theme.beat), 0.6 if plot.for_print else 1
        (numbers, boxes), expected = self._measured_boxes(), self._boxes(self._expected_notes())[1]
        if len(boxes) + len(expected) > (_MOST_IN_PRINT if plot.for_print else _MOST_ON_SCREEN):
            painter.setPen(colour)
            if not plot.for_print:
                painter.drawText(
                    plot.area.adjusted(0, 2, -6, 0), Qt.AlignmentFlag.AlignRight, "Zoom in to see the notes"
                )
        else:
            is_doubtful = notes.doubts[numbers] > 0 if notes else np.zeros(0, bool)
            for own, style in (
                (expected, "SolidLine"),
                (boxes[~is_doubtful], "SolidLine"),
                (boxes[is_doubtful], "DotLine"),
            ):
                painter.setPen(QPen(colour, width, Qt.PenStyle[style]))
                painter.drawRects([QRectF(*box) for box in own.tolist()])
            for left, top, _, height in boxes[notes.is_corrected[numbers]] if notes and not plot.for_print else ():
                painter.fillRect(QRectF(left - 1, top - 2, 3, height + 5), QColor(theme.warning))
        if not plot.for_print and notes and (chosen := self._work.chosen) is not None and chosen in numbers:
            self._paint_chosen(painter, QRectF(*boxes[numbers == chosen][0]), bool(notes.is_corrected[chosen]))
        painter.restore()

    def describe(self, point: QPointF) -> str:
        found = self._note_at(point)
        return f"{describe_note(self._work.shown, found[0])}   {_ADVICE}" if found and self._work.shown else ""

    def is_at_onset(self, point: QPointF) -> bool:
        return bool((found := self._note_at(point)) and found[1])

    def press(self, point: QPointF) -> bool:
        """Whether it takes the mouse until its release."""
        found = self._note_at(point)
        self._drag = _Drag(point.x()) if found and found[1] else None
        if found and found[1]:
            self._work.choose_shown(found[0])
        return self._drag is not None

    def click(self, point: QPointF) -> bool:
        """Whether there is a note to play."""
        if found := self._note_at(point):
            self._work.choose_shown(found[0])
            self._work.play()
        return found is not None

    def move(self, point: QPointF) -> None:
        drag, notes, note, plot = self._drag, self._work.shown, self._work.chosen, self._plot
        if (
            drag
            and notes
            and note is not None
            and (drag.time is not None or abs(point.x() - drag.origin) >= DRAG_PIXELS)
        ):
            former, (earliest, latest) = float(notes.starts[note]), reach_of(notes, note)
            wanted = former + plot.x_at(point.x()) - plot.x_at(drag.origin)
            drag.time = round(min(max(wanted, earliest), latest), 3)
            advice = " To go further, move the bar line." * (not earliest <= wanted <= latest)
            shift = f"{1000 * (drag.time - former):+.0f} ms".replace("-", "−")
            plot.state.pointed.emit(f"The note begins at {format_time(drag.time, 3)} ({shift}).{advice}")

    def release(self) -> None:
        drag, self._drag = self._drag, None
        if drag and drag.time is not None:
            self._work.set_onset(drag.time)
        self._work.play()

    def _paint_chosen(self, painter: QPainter, box: QRectF, is_corrected: bool) -> None:
        plot, theme = self._plot, self._plot.mark_theme
        if self._drag and self._drag.time is not None:
            box.setLeft(left := plot.pixel_x(self._drag.time))
            painter.fillRect(QRectF(left, plot.area.top(), 1, plot.area.height()), QColor(theme.warning))
        painter.setPen(QPen(QColor(theme.text), 1.5))
        painter.drawRect(box.adjusted(0, -1, 0, 1))
        handle = QRectF(box.left() - 2, box.top() - _OVERHANG, 4, box.height() + 2 * _OVERHANG)
        painter.fillRect(handle, QColor(theme.warning if is_corrected else theme.text))

    def _note_at(self, point: QPointF) -> tuple[int, bool] | None:
        """With whether it is at its onset. The chosen one goes first."""
        numbers, boxes = self._measured_boxes()
        if len(numbers) > _MOST_ON_SCREEN or not self._plot.area.contains(point):
            return None
        lefts, tops, widths, heights = boxes.T
        is_chosen, across = numbers == self._work.chosen, point.x() - lefts
        distances = np.abs(tops + heights / 2 - point.y())
        is_level = (distances <= heights / 2 + 1 + _OVERHANG * is_chosen) & (
            is_chosen | (widths >= _LEAST_GRIPPED_WIDTH)
        )
        for is_at_onset, is_across in ((True, abs(across) <= GRIP_PIXELS), (False, (across > 0) & (across < widths))):
            if len(near := np.flatnonzero(is_level & is_across)):
                return int(numbers[near[np.argmin(distances[near] - 1000 * is_chosen[near])]]), is_at_onset
        return None

    def _expected_notes(self) -> Doubles:
        followings = self._plot.app.scores.followings_of(self._plot.state.recording) if self.shows_all else []
        known, self._expected = self._expected, {}
        for each in (each for each in followings if not (self._work.shown and self._work.shown.following is each)):
            played = None if each in known else played_notes(each)
            self._expected[each] = (
                known[each] if played is None else np.array([played.starts, played.ends, played.pitches])
            )
        return np.hstack([np.zeros((3, 0)), *self._expected.values()])

    def _measured_boxes(self) -> tuple[Integers, Doubles]:
        notes, chosen = self._work.shown, self._work.chosen
        numbers = (
            np.arange(len(notes)) if notes and self.shows_all else np.array([chosen] * (chosen is not None), np.int64)
        )
        columns = (notes.starts, notes.shown_ends, notes.measured.pitches) if notes else np.zeros((3, 0))
        in_view, boxes = self._boxes(np.array([each[numbers] for each in columns]))
        return numbers[in_view], boxes

    def _boxes(self, notes: Doubles) -> tuple[Integers, Doubles]:
        """Of those in view: their columns, and rows of left, top, width and height."""
        plot, (start, end), (low, high) = self._plot, self._plot.x_range, self._plot.y_range
        columns = np.flatnonzero((notes[0] < end) & (notes[1] > start))
        (starts, ends, pitches), area = notes[:, columns], plot.area
        tops, bottoms = (
            area.top() + (high - self._height_of(pitches + edge)) / (high - low) * area.height() for edge in (0.5, -0.5)
        )
        heights = np.where(bottoms - tops >= _LEAST_HEIGHT_FOR_OUTLINES, bottoms - tops, 0)
        lefts, rights = pixels_of(plot, starts), pixels_of(plot, ends)
        boxes = np.array([lefts, (tops + bottoms - heights) / 2, (rights - lefts - 2).clip(min=1), heights]).T
        is_seen = (bottoms > area.top()) & (tops < area.bottom())
        return columns[is_seen], boxes[is_seen]
