"""The score in a panel: selecting in it, following it, and putting it in a figure."""

from collections.abc import Callable, Iterable, Sequence, Set
from itertools import groupby
from typing import TypeAlias

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFont, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QApplication, QPushButton, QToolTip, QVBoxLayout

from mirviewer.common.times import Span
from mirviewer.common.words import counted
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.base.theme import translucent
from mirviewer.gui.layouts.score.chord_line import CHORD_ROOM, paint_chords
from mirviewer.gui.layouts.score.ink import paint_heads, paint_ring
from mirviewer.gui.layouts.score.notes.colours import NoteColours
from mirviewer.gui.layouts.score.printing import Example, examples_of, height_of, print_examples
from mirviewer.gui.layouts.score.read_out import describe_bars, describe_place
from mirviewer.gui.layouts.score.return_marks import paint_returns
from mirviewer.gui.layouts.score.scroller import ZOOM_STEP as ZOOM_STEP
from mirviewer.gui.layouts.score.scroller import Scroller
from mirviewer.gui.widgets.labels import ShortenedLabel
from mirviewer.project.answers.score_chords import PlacedChord
from mirviewer.score.engraving.model import SPACE, System
from mirviewer.score.model import SAME_PLACE, Score
from mirviewer.score.motifs.returns import Return
from mirviewer.score.searching.query import NoteQuery

HELP = (
    "Click a note to go there. Drag over bars to select them, and press Enter to find them in the recordings. "
    "A drag within one staff selects only that staff; begin above the top staff, or double-click a bar, to get all "
    "parts. Shift+click extends the selection.\n\n"
    "Ctrl and the wheel, or + and −, change the size of the notes. Pale bars are not played in the recording that is "
    "shown, and yellow ones are doubtful. A MIDI file has no notation, and appears as a piano roll.\n\n"
    "The first menu above colours the notes by how they are played. A click then plays one note alone, and shows it in "
    "the spectrogram, where its onset can be dragged.\n\n"
    "A figure shows the selected bars, or else those in view."
)

Selection: TypeAlias = tuple[range, frozenset[int]]
_Spot: TypeAlias = tuple[int, int | None]  # a measure, and a staff unless it is above them all

_OVERHANG = 1.2 * SPACE  # of a tint, above and below its staves
_EDGE_SCROLL_MS = 30
_KEY_LINES = 2  # of the colours' key in a figure
_KEY = Qt.Key
_ZOOM_KEYS: dict[int, float] = {_KEY.Key_Plus: ZOOM_STEP, _KEY.Key_Equal: ZOOM_STEP, _KEY.Key_Minus: 1 / ZOOM_STEP}
_PAGE_KEYS: dict[int, int] = {_KEY.Key_PageDown: 1, _KEY.Key_PageUp: -1}


class ScoreSheet(Scroller):
    selection_changed = Signal()
    search_requested = Signal()
    place_clicked = Signal(float)

    def __init__(self, state: State, jobs: Jobs) -> None:
        super().__init__(state, jobs)
        self.selection: Selection | None = None
        self.selects_notes = False  # a drag then begins and ends at a note, not at a bar line
        self._notes: Span | None = None  # of such a selection
        self.chords: Sequence[PlacedChord] = ()
        self.returns: Sequence[Return] = ()
        self.colours: NoteColours | None = None
        # For one of the score's notes: how it is played, and whether a click on it has been dealt with.
        self.describe_played: Callable[[int], str] = lambda row: ""
        self.take_note: Callable[[int], bool] = lambda row: False
        self._chosen: int | None = None
        self._current: Return | None = None
        self._place: float | None = None
        self._unplayed: Set[int] = frozenset()
        self._doubtful: Set[int] = frozenset()
        self._origin: _Spot | None = None  # where the selection was begun
        self._pressed: tuple[QPointF, _Spot] | None = None
        self._pressed_place: float | None = None
        self._dragged_to: QPointF | None = None
        self._edge_timer = QTimer(self, interval=_EDGE_SCROLL_MS)
        self._edge_timer.timeout.connect(self._scroll_past_edge)
        self.all_parts = QPushButton("Select All Parts")
        self.all_parts.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.all_parts.hide()
        self.all_parts.clicked.connect(self._select_all_parts)
        self.problem = ShortenedLabel()
        self.problem.setBackgroundRole(QPalette.ColorRole.AlternateBase)
        self.problem.setAutoFillBackground(True)
        self.problem.setContentsMargins(8, 3, 8, 3)
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, self.scroll_bar.sizeHint().width() + 4, 4)
        column.addStretch()
        column.addWidget(self.all_parts, alignment=Qt.AlignmentFlag.AlignRight)
        column.addWidget(self.problem)
        self.typesetter.changed.connect(self._show_problem)
        self._show_problem()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def score(self) -> Score | None:
        return self.typesetter.score

    @property
    def query(self) -> NoteQuery | None:
        if not (self.selection and (score := self.score)):
            return None
        measures, staves = self.selection
        start, end = self._notes or score.borders[[measures.start, measures.stop]].tolist()
        return NoteQuery(score, start, end, staves)

    def show_returns(self, returns: Sequence[Return], current: Return | None) -> None:
        self.returns, self._current = returns, current
        self.update()

    def show_played(self, colours: NoteColours | None, chosen: int | None) -> None:
        self.colours, self._chosen = colours, chosen
        self.update()

    def show_score(self, score: Score | None) -> None:
        if score is not self.score:
            self._place = self._origin = self._pressed = self._dragged_to = None
            self._unplayed = self._doubtful = frozenset()
            self.colours = self._chosen = None
            super().show_score(score)
            self.select(None)

    def select(self, measures: range | None, staves: Iterable[int] | None = None, notes: Span | None = None) -> None:
        """Without `staves`, all of them. `notes` are the places within the measures, if these are not taken whole."""
        selection, everyone = None, frozenset(range(len(self.score.parts) if self.score else 0))
        if self.score and measures:
            measures = range(max(measures.start, 0), min(measures.stop, len(self.score.measures)))
            chosen = everyone if staves is None else everyone & set(staves)
            selection = (measures, chosen) if measures and chosen else None
        if (selection, notes) != (self.selection, self._notes):
            self.selection, self._notes, self._origin = selection, notes, None
            self.update()
            self.selection_changed.emit()
        is_partial = bool(selection and selection[1] != everyone)
        self.all_parts.setVisible(is_partial and self._dragged_to is None and not self.selects_notes)

    def set_place(self, place: float | None) -> None:
        if place != self._place and self.score:
            self._place = place
            if place is not None and not (self.is_being_handled or self._pressed):
                self.reveal(place)
            self.update()

    def reveal(self, place: float) -> None:
        if self.score:
            self.bring_into_view(self.score.measure_at(place))

    def set_shading(self, unplayed: Set[int], doubtful: Set[int]) -> None:
        self._unplayed, self._doubtful = frozenset(unplayed), frozenset(doubtful)
        self.update()

    def show_chords(self, chords: Sequence[PlacedChord] | None) -> None:
        """None takes their room away too."""
        if (chords or (), chords is not None) != (self.chords, bool(self.footer)):
            self.chords, self.footer = chords or (), 0 if chords is None else CHORD_ROOM
            self._arrange()

    def paint_under(self, painter: QPainter, system: System) -> None:
        theme = self.state.theme
        self._tint(painter, system, self._doubtful - self._unplayed, None, translucent(theme.notice, 0.6))
        if (found := self._current) and any(each is found for each in self.returns):
            span = found.start_quarters, found.end_quarters
            self._tint_notes(painter, system, span, found.staves, translucent(theme.hit, 0.18))
        if self.selection and self._notes:
            self._tint_notes(painter, system, self._notes, self.selection[1], translucent(theme.query, 0.22))
        elif self.selection:
            self._tint(painter, system, *self.selection, translucent(theme.query, 0.22))

    def paint_over(self, painter: QPainter, system: System) -> None:
        theme, place, scale = self.state.theme, self._place, self.scale
        if self.colours:
            self.colours.paint(painter, system, theme, scale)
        elif self.score and self.returns:
            paint_returns(painter, system, self.score, self.returns, theme, scale)
        for head in system.heads[system.notes == self._chosen]:
            paint_ring(painter, head * scale, SPACE * scale, theme.query)
        self._tint(painter, system, self._unplayed, None, translucent(theme.base, 0.68), whole_height=True)
        if self.score and self.chords:
            painter.save()
            painter.scale(scale, scale)
            paint_chords(painter, system, self.score, self.chords, theme, for_print=False)
            painter.restore()
        if self.score and place is not None and self.score.measure_at(place) in system.measures:
            line = self._band(system, 0, len(system.staves) - 1)
            line.moveLeft(round(system.x_of(place) * scale) - 2 * self.devicePixelRatioF())
            line.setWidth(round(2 * self.devicePixelRatioF()))
            painter.fillRect(line, translucent(theme.warning, 0.4))
            notes, now = self.score.notes[system.notes], place + SAME_PLACE
            is_sounding = (notes.starts <= now) & (now < notes.ends) & (self.colours is None)
            paint_heads(painter, system, np.flatnonzero(is_sounding), scale, theme.warning)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.colours:
            with QPainter(self) as painter:
                height = 1.3 * self.fontMetrics().height()
                self.colours.paint_key(
                    painter, QRectF(0, self.height() - height, self.width(), height), self.state.theme
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not (spot := self._spot_at(event.position())):
            return
        if self.selection and not self._origin:
            measures, staves = self.selection
            is_later = spot[0] >= measures.start
            self._origin = measures[0 if is_later else -1], min(staves) if len(staves) == 1 else None
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._pressed, self._dragged_to = (event.position(), self._origin or spot), event.position()
            self._drag()
        else:
            self._pressed, pointed = (event.position(), spot), self._pointed(event.position())
            self._pressed_place = pointed[0] if pointed else None
        self._edge_timer.start()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._pressed:
            is_far = (point - self._pressed[0]).manhattanLength() >= QApplication.startDragDistance()
            if is_far or self._dragged_to is not None:
                self._dragged_to = point
                self._drag()
        elif self.score and (pointed := self._pointed(point)):
            played = "" if pointed[2] is None else self.describe_played(pointed[2])
            self.state.pointed.emit(played or describe_place(self.score, *pointed))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or not self._pressed:
            return
        (point, spot), was_dragged = self._pressed, self._dragged_to is not None
        self._pressed = self._dragged_to = None
        self._edge_timer.stop()
        self.note_handling()
        if was_dragged and self.selection:
            self.select(*self.selection, self._notes)
        elif self.score and (pointed := self._pointed(point)):
            place, _, note = pointed
            self._origin = self._origin if self.selection else spot
            if note is None or not self.take_note(note):
                self.place_clicked.emit(self.score.borders[spot[0]] if note is None else place)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (spot := self._spot_at(event.position())):
            self.select(range(spot[0], spot[0] + 1))

    def leaveEvent(self, event: QEvent) -> None:
        self.state.pointed.emit("")

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent) and self._takes(event):
            event.accept()  # or the window's own Enter, Escape, + and - would come first
            return True
        if event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), self.shading_at(QPointF(event.pos())), self)
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self._takes(event):
            event.ignore()
        elif event.key() in _ZOOM_KEYS:
            self.zoom(_ZOOM_KEYS[event.key()])
        elif event.key() in _PAGE_KEYS:
            self.scroll_by(_PAGE_KEYS[event.key()] * 0.9 * self.height())
        elif event.key() == _KEY.Key_Escape:
            self.select(None)
        else:
            self.search_requested.emit()

    def shading_at(self, point: QPointF) -> str:
        measure = spot[0] if (spot := self._spot_at(point)) else -1
        if measure in self._unplayed:
            return "This recording does not play this bar."
        return "It is doubtful where this recording plays this bar." if measure in self._doubtful else ""

    def message_in_print(self) -> str:
        if not self.score:
            return self.empty_text or "No score is open."
        if not all(each.measures for each in self._examples()):
            return "It is still being engraved."
        is_too_long = any(self.typesetter.is_too_long_for_excerpt(each.measures) for each in self._examples())
        return "Select fewer bars." if is_too_long else ""

    def heading_in_print(self) -> str:
        if not (self.score and (examples := self._examples())[0].measures):
            return ""
        name = ": ".join(filter(None, (self.score.composer, self.score.title))) or "Score"
        if examples[0].caption:
            return f"{name}, {len(examples)} of {counted(len(self.returns), 'place')} of the motif"
        return f"{name}, {describe_bars(self.score, examples[0].measures)}"

    def height_in_print(self, width: int, type_size: float) -> float | None:
        height = height_of(self, self._examples(), width, type_size)
        return height and height + _KEY_LINES * type_size * bool(self.colours)

    def print_on(self, painter: QPainter, size: QSize, type_size: float) -> None:
        if self.colours:
            size = QSize(size.width(), size.height() - round(_KEY_LINES * type_size))
            font = QFont(painter.font())
            font.setPixelSize(round(type_size))
            painter.setFont(font)
            self.colours.paint_key(
                painter, QRectF(0, size.height(), size.width(), _KEY_LINES * type_size), self.state.theme
            )
        print_examples(painter, self, self._examples(), size, type_size, self._print_over)

    def _print_over(self, painter: QPainter, system: System) -> None:
        if self.colours:
            self.colours.print_on(painter, system, self.state.theme)
        elif self.score:
            paint_returns(painter, system, self.score, self.returns, self.state.theme, 1)
        if self.score:
            paint_chords(painter, system, self.score, self.chords, self.state.theme, for_print=True)

    def _examples(self) -> list[Example]:
        if self.selection:
            return [Example(self.selection[0])]
        if self.score and self.returns:
            return examples_of(self.score, self.returns)
        height, shown = self.height() * self.devicePixelRatioF(), list(self.systems_in_view())
        mostly = [each for each, top in shown if 0 <= top + each.height * self.scale / 2 <= height]
        systems = mostly or [each for each, _ in shown]
        return [Example(range(systems[0].measures.start, systems[-1].measures.stop) if systems else range(0))]

    def _takes(self, event: QKeyEvent) -> bool:
        if event.key() in (_KEY.Key_Return, _KEY.Key_Enter, _KEY.Key_Escape):
            return self.selection is not None
        return self.score is not None and event.key() in _ZOOM_KEYS | _PAGE_KEYS

    def _spot_at(self, point: QPointF) -> _Spot | None:
        if not (found := self.system_at(point)):
            return None
        system, inner = found
        is_above = inner.y() < system.staff_spans[0, 0] - 2 * _OVERHANG and system.note_at(inner.x(), inner.y()) is None
        return system.measure_at(inner.x()), None if is_above else system.staff_at(inner.y())

    def _pointed(self, point: QPointF) -> tuple[float, int, int | None] | None:
        """The place, the staff and the note."""
        if not (self.score and (found := self.system_at(point))):
            return None
        system, (x, y) = found[0], (found[1].x(), found[1].y())
        note, start = system.note_at(x, y), self.score.borders[system.measure_at(x)]
        place = max(system.place_at(x), start) if note is None else self.score.notes.starts[note]
        return float(place), system.staff_at(y), note

    def _drag(self) -> None:
        if self._pressed and self._dragged_to is not None and (found := self.system_at(self._dragged_to)):
            (system, point), origin = found, self._pressed[1]
            first, last = sorted((origin[0], system.measure_at(point.x())))
            staves = sorted((origin[1] or 0, system.staff_at(point.y())))
            chosen = None if origin[1] is None else range(staves[0], staves[1] + 1)
            self.select(range(first, last + 1), chosen, self._dragged_notes(chosen))
            self._origin = origin
            if self.score:
                self.state.pointed.emit(describe_bars(self.score, range(first, last + 1)).capitalize())

    def _dragged_notes(self, staves: range | None) -> Span | None:
        pointed = self._dragged_to is not None and self._pointed(self._dragged_to)
        if not (self.selects_notes and self.score and staves and pointed and self._pressed_place is not None):
            return None
        notes, (first, last) = self.score.notes, sorted((self._pressed_place, pointed[0]))
        notes = notes[(notes.starts > first - SAME_PLACE) & (notes.starts < last + SAME_PLACE)]
        notes = notes[np.isin(notes.staves, staves)]
        return (
            (float(notes.starts[0]), float(notes.ends[notes.starts == notes.starts[-1]].min())) if len(notes) else None
        )

    def _scroll_past_edge(self) -> None:
        if self._dragged_to is not None:
            y = self._dragged_to.y()
            self.scroll_by((y - max(0, min(y, self.height()))) / 2)
            self._drag()

    def _select_all_parts(self) -> None:
        self.setFocus()
        if self.selection:
            self.select(self.selection[0])

    def _show_problem(self) -> None:
        self.problem.setText(f"This score is shown as a piano roll: {self.typesetter.problem}.")
        self.problem.setVisible(bool(self.typesetter.problem))

    def _band(self, system: System, first: int, last: int) -> QRectF:
        """Over these rows of its staves, on whole pixels."""
        top, bottom = system.staff_spans[first, 0] - _OVERHANG, system.staff_spans[last, 1] + _OVERHANG
        return QRectF(0, round(top * self.scale), 0, round((bottom - top) * self.scale))

    def _tint_notes(self, painter: QPainter, system: System, span: Span, staves: Set[int], colour: QColor) -> None:
        if span[0] < system.places[-1] and span[1] > system.places[0] + SAME_PLACE:
            for first, last in _runs(each in staves for each in system.staves.tolist()):
                area, (left, right) = self._band(system, first, last), (system.x_of(each) - SPACE for each in span)
                area.setLeft(round(left * self.scale))
                area.setRight(round(right * self.scale))
                painter.fillRect(area, colour)

    def _tint(
        self,
        painter: QPainter,
        system: System,
        measures: Set[int] | range,
        staves: Set[int] | None,
        colour: QColor,
        *,
        whole_height: bool = False,
    ) -> None:
        xs = np.round(system.borders * self.scale)
        for first, last in _runs(staves is None or each in staves for each in system.staves.tolist()):
            area = QRectF(0, 0, 0, system.height * self.scale) if whole_height else self._band(system, first, last)
            for left, right in _runs(each in measures for each in system.measures):
                area.setLeft(xs[left])
                area.setRight(xs[right + 1])
                painter.fillRect(area, colour)


def _runs(flags: Iterable[bool]) -> list[tuple[int, int]]:
    """The first and last index of each stretch that is true."""
    stretches = (list(group) for flag, group in groupby(enumerate(flags), lambda each: each[1]) if flag)
    return [(stretch[0][0], stretch[-1][0]) for stretch in stretches]
