"""The toolbar: open, play, the selection's times, and the search."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QAction, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QPushButton, QSizePolicy, QSlider, QToolBar, QWidget

from mirviewer.common.times import Span, format_time, parse_time
from mirviewer.gui.base.icons import icon
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.playback.transport import SPEEDS
from mirviewer.gui.search.feature_box import FeatureBox
from mirviewer.gui.widgets.buttons import chooser, follow, show_choice, tick_box
from mirviewer.score.bar_range import names_bars, parse_bars

_USUAL_QUERY_SECONDS = 20
_NO_BARS = "This recording has no bar numbers yet. Open its score, or number the beats in their lane with the N key"


class SelectionFields(QObject):
    """The selection's start and end as text. Enter takes them and searches."""

    def __init__(self, app: AppContext, parent: QWidget) -> None:
        super().__init__(parent)
        self._app = app
        self.start, self.end = QLineEdit(placeholderText="m:ss"), QLineEdit(placeholderText="m:ss")
        for field, name in ((self.start, "Start of the passage"), (self.end, "End of the passage")):
            field.setAccessibleName(name)
            field.setToolTip(f"{name}: 1:23.5 or 83.5\nOr bars: b. 57-64, and b. 57-64 (2) for the second time")
            field.setAlignment(Qt.AlignmentFlag.AlignCenter)
            field.setFixedWidth(field.fontMetrics().horizontalAdvance("0:00:00.00") + 12)
            field.setAcceptDrops(False)
            field.installEventFilter(self)
            field.editingFinished.connect(self.commit)
        app.state.selection_changed.connect(self._show_selection)
        self._show_selection()

    def commit(self) -> bool:
        """Whether the fields were understood."""
        if not (self.start.isModified() or self.end.isModified()):
            return True
        state = self._app.state
        try:
            start, end = self._typed_times()
            if end is None or (end <= start and not self.end.isModified()):  # the end is still to be typed
                end = start + (state.selection[1] - state.selection[0] if state.selection else _USUAL_QUERY_SECONDS)
            if start >= state.duration:
                raise ValueError(f"The recording is only {format_time(state.duration, 1)} long")
            if end <= start:
                raise ValueError("The passage must end after its start")
        except ValueError as error:
            state.noticed.emit(f"{error}.")
            self._show_selection()
            return False
        self._app.select((start, end))
        if start < state.view[0] or end > state.view[1]:
            state.frame(start, min(end, state.duration))
        self._show_selection()
        return True

    def edit(self) -> None:
        self.start.setFocus()
        self.start.selectAll()

    def search(self) -> None:
        if self.commit():
            self._app.searcher.find_selection()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return False
        if event.type() == QEvent.Type.KeyPress:
            self.search()
        event.accept()
        return True

    def _typed_times(self) -> tuple[float, float | None]:
        first, last = self.start.text(), self.end.text()
        if names_bars(first) and not (last and self.end.isModified()):
            return self._find_bars(first, self._app.state.playhead)
        start = self._find_bars(first, self._app.state.playhead)[0] if names_bars(first) else parse_time(first or "0")
        if names_bars(last):
            return start, self._find_bars(last, start, is_end=True)[1]
        return start, parse_time(last) if last else None

    def _find_bars(self, text: str, near: float, *, is_end: bool = False) -> Span:
        wanted, bars = parse_bars(text), self._app.bars.shown
        if bars is None:
            raise ValueError(_NO_BARS)
        start, end = bars.find(wanted, near)
        if is_end and not wanted.pass_number and end <= near:  # the start lies in a repeat
            row = bars.row_at(near)
            return bars.find(wanted._replace(pass_number=1 if row is None else int(bars.passes[row])), near)
        return start, end

    def _show_selection(self) -> None:
        for field, time in zip((self.start, self.end), self._app.state.selection or (None, None), strict=True):
            field.setText("" if time is None else format_time(time, 2))


class Toolbar(QToolBar):
    def __init__(self, app: AppContext, actions: Commands) -> None:
        super().__init__("Toolbar", movable=False, iconSize=QSize(20, 20))
        self.toggleViewAction().setVisible(False)
        self._state, self._bars = app.state, app.bars
        self.clock = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.clock.setToolTip("The playhead, and its bar and beat or else the recording's length")
        self.clock.setMinimumWidth(self.fontMetrics().horizontalAdvance("0:00:00.0 / 0:00:00") + 8)
        self.fields = SelectionFields(app, self)
        self.find_button = QPushButton(icon("find"), "Find This Passage")
        self.find_button.setToolTip(actions.search.find.toolTip())
        self.find_button.clicked.connect(self.fields.search)
        self.feature = FeatureBox(app.features)
        self.speed = chooser(SPEEDS, app.transport.speed, app.transport.set_speed)
        self.speed.setToolTip("Playback speed; the pitch stays (, and .)")
        follow(self, lambda: show_choice(self.speed, app.transport.speed), app.transport.speed_changed)
        self.other_keys = tick_box("Other keys", app.searcher.transposes, app.searcher.set_transposes)
        self.other_keys.setToolTip("Search in all twelve transpositions")
        follow(self, lambda: self.other_keys.setChecked(app.searcher.transposes), app.searcher.changed)
        self.volume = QSlider(Qt.Orientation.Horizontal)
        self.volume.setRange(0, 100)
        self.volume.setValue(app.transport.volume)
        self.volume.setToolTip("Volume")
        self.volume.setFixedWidth(90)
        self.volume.valueChanged.connect(app.transport.set_volume)
        for control in (self.find_button, self.volume):
            control.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._loudspeaker, stretch = QLabel(), QWidget()
        stretch.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

        self.addAction(actions.open_folder)
        self.addSeparator()
        self.addActions([actions.playback.play, actions.playback.loop])
        holders: dict[QWidget, QAction] = {widget: self.addWidget(widget) for widget in (self.speed, self.clock)}
        self.addSeparator()
        passage = (QLabel(" Passage "), self.fields.start, QLabel("–"), self.fields.end)
        search = (self.find_button, QLabel(" by "), self.feature, self.other_keys)
        holders |= {widget: self.addWidget(widget) for widget in (*passage, *search)}
        self.addSeparator()
        self.addAction(actions.search.sing)
        holders |= {widget: self.addWidget(widget) for widget in (stretch, self._loudspeaker, self.volume)}
        spare = (
            (self._loudspeaker, self.volume),
            (passage[0], search[1]),
            (self.speed,),
            (self.clock,),
            (self.other_keys,),
        )
        self._spare = [[holders[widget] for widget in group] for group in spare]
        if layout := self.layout():
            layout.setSpacing(5)
        for signal in (self._state.playhead_changed, self._state.facts_changed, app.bars.changed):
            signal.connect(self._show_time)
        self._state.theme_changed.connect(self._paint_loudspeaker)
        self._show_time()
        self._paint_loudspeaker()

    def change_volume(self, percent: int) -> None:
        self.volume.setValue(self.volume.value() + percent)
        self._state.pointed.emit(f"Volume {self.volume.value()} %")

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Where room is short, what the menus also offer gives way to the search."""
        for hidden in range(len(self._spare) + 1):
            for number, group in enumerate(self._spare):
                for holder in group:
                    holder.setVisible(number >= hidden)
            if self.sizeHint().width() <= self.width():
                break
        super().resizeEvent(event)

    def _show_time(self) -> None:
        state = self._state
        position = self._bars.shown and self._bars.shown.position_at(state.playhead)
        after = f"  {position.short}" if position else f"/ {format_time(state.duration)}"
        self.clock.setText(f"{format_time(state.playhead, 1)} {after}")
        for control in (self.fields.start, self.fields.end, self.find_button):
            control.setEnabled(state.path is not None)

    def _paint_loudspeaker(self) -> None:
        self._loudspeaker.setPixmap(icon("volume").pixmap(QSize(18, 18), self.devicePixelRatioF()))
