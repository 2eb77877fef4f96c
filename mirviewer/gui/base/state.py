"""The one object that says what the window shows."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.common.times import Span
from mirviewer.gui.base.history import Histories, History
from mirviewer.gui.base.theme import LIGHT, Theme
from mirviewer.gui.base.wording import Wording
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import Hit, Passage, SearchResult
from mirviewer.publishing.names import Names

NARROWEST_VIEW_SECONDS = 0.25
# A view of more than this share would look like the overview above it, slightly out of line.
_NEARLY_ALL = 0.9
# A longer recording opens at its beginning, which can be drawn at once.
LONGEST_OPENED_WHOLE, _OPENING_SECONDS = 1200, 300
_MOST_NOTICE_LINES = 8


def fitted(start: float, width: float, low: float, high: float) -> Span:
    """The span of this width, or as much as fits, moved to lie within `low`..`high`."""
    width = min(width, high - low)
    start = max(low, min(start, high - width))
    return start, start + width


def zoomed(span: Span, factor: float, around: float, narrowest: float, limits: Span) -> Span:
    width = max((span[1] - span[0]) * factor, narrowest)
    return fitted(around - (around - span[0]) * width / (span[1] - span[0]), width, *limits)


class State(QObject):
    shown_changed = Signal()  # another recording
    facts_changed = Signal()  # its length, tags or tuning became known
    names_changed = Signal()  # of any recordings
    view_changed = Signal()
    all_shown = Signal()  # also for panels with a zoom of their own
    selection_changed = Signal()
    playhead_changed = Signal()
    playing_changed = Signal()
    result_changed = Signal()
    hit_changed = Signal()
    theme_changed = Signal()
    pointed = Signal(str)  # what is under the pointer
    demo_changed = Signal()
    noticed = Signal(str)  # a problem, which stays until it is dismissed
    reported = Signal(str)  # good news, which leaves by itself
    undo_offered = Signal(str)  # the same, of the last step in the history
    notice_withdrawn = Signal(str)  # it no longer holds

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.recording: Recording | None = None  # once it has been analysed
        self.duration = 0.0  # 0 until known
        self.view: Span = (0.0, 1.0)
        self.selection: Span | None = None
        self.playhead = 0.0
        self.playing = False
        self.result: SearchResult | None = None
        self.hit: Hit | None = None
        self.names = Names()
        self.theme = LIGHT
        self.in_demo = False  # the demo stands in for the user's collection and leaves it as it is
        self.histories = Histories()
        self.wording = Wording()

    @property
    def history(self) -> History:
        return self.histories.demo if self.in_demo else self.histories.own

    def set_in_demo(self, in_demo: bool) -> None:
        if in_demo != self.in_demo:
            self.in_demo = in_demo
            self.histories.setActiveStack(self.history)
            self.demo_changed.emit()

    def tell(self, news: str, problems: Sequence[str] = ()) -> None:
        """As one message, a sentence a line."""
        lines = [line if line.endswith((".", "?")) else f"{line}." for line in (news, *problems) if line]
        if len(lines) > _MOST_NOTICE_LINES:
            lines[_MOST_NOTICE_LINES - 1 :] = [f"And {len(lines) - _MOST_NOTICE_LINES + 1:,} more."]
        (self.noticed if problems else self.reported).emit("\n".join(lines))

    def replace_notice(self, former: str, problem: str) -> None:
        """For one that lasts as long as its cause. Either may be empty."""
        if problem != former:
            self.notice_withdrawn.emit(former)
            if problem:
                self.noticed.emit(problem)

    def show(self, path: Path | None, recording: Recording | None = None) -> None:
        if path == self.path:
            return
        self.path, self.recording = path, recording
        self.duration = recording.duration if recording else 0.0
        self.view, self.selection, self.playhead = self._opening_view, None, 0.0
        self.shown_changed.emit()
        for signal in (self.facts_changed, self.view_changed, self.selection_changed, self.playhead_changed):
            signal.emit()

    def set_recording(self, recording: Recording) -> None:
        self.recording = recording
        self.set_duration(recording.duration)

    def set_names(self, names: Names) -> None:
        self.names = names
        self.names_changed.emit()

    def set_duration(self, duration: float) -> None:
        was_known, showed_all = self.duration > 0, self.view[1] - self.view[0] >= self.duration - 1e-6
        self.duration = duration
        self.set_view(*(self._opening_view if not was_known else (0, duration) if showed_all else self.view))
        self.select(self.selection)
        self.facts_changed.emit()

    def set_view(self, start: float, end: float) -> None:
        view = fitted(start, max(end - start, NARROWEST_VIEW_SECONDS), 0, self.duration or 1.0)
        if view != self.view:
            self.view = view
            self.view_changed.emit()

    def show_all(self) -> None:
        self.set_view(0, self.duration)
        self.all_shown.emit()

    def zoom(self, factor: float, around: float) -> None:
        self.set_view(*zoomed(self.view, factor, around, NARROWEST_VIEW_SECONDS, (0, self.duration or 1.0)))

    def scroll(self, seconds: float) -> None:
        self.set_view(self.view[0] + seconds, self.view[1] + seconds)

    def frame(self, start: float, end: float) -> None:
        """Show this span with some context on either side."""
        length = end - start
        if 0 < _NEARLY_ALL * self.duration < 2 * length:
            self.set_view(0, self.duration)
        else:
            self.set_view(start - length / 2, end + length / 2)

    def select(self, span: Span | None) -> None:
        if span:
            start, end = max(0.0, min(span)), min(max(span), self.duration or max(span))
            span = (start, end) if end > start else None
        if span != self.selection:
            self.selection = span
            self.selection_changed.emit()

    def is_selected(self, passage: Passage | None) -> bool:
        return passage is not None and (passage.file, (passage.start, passage.end)) == (self.path, self.selection)

    def set_playhead(self, time: float) -> None:
        self.playhead = max(0.0, min(time, self.duration or time))
        self.playhead_changed.emit()

    def set_playing(self, playing: bool) -> None:
        if playing != self.playing:
            self.playing = playing
            self.playing_changed.emit()

    def set_result(self, result: SearchResult | None, hit: Hit | None = None) -> None:
        self.result, self.hit = result, hit
        self.result_changed.emit()

    def set_hit(self, hit: Hit | None) -> None:
        self.hit = hit
        self.hit_changed.emit()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.theme_changed.emit()

    @property
    def _opening_view(self) -> Span:
        return 0.0, _OPENING_SECONDS if self.duration > LONGEST_OPENED_WHOLE else self.duration or 1.0
