"""Between what the window shows and a `View`."""

from mirviewer.gui.base.state import State
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.search.searcher import Searcher
from mirviewer.project.values import View


class Views:
    def __init__(self, state: State, importer: Importer, searcher: Searcher) -> None:
        self._state, self._importer, self._searcher = state, importer, searcher
        self.before_demo: View | None = None

    @property
    def present(self) -> View | None:
        state = self._state
        query = state.result.query if state.result and not (state.result.notes or state.result.sung) else None
        is_take = state.result and state.result.sung and state.path not in self._importer.entries
        return (
            View(state.path, state.view, state.selection, state.playhead, query) if state.path and not is_take else None
        )

    def show(self, view: View | None, duration: float = 0.0) -> None:
        """`duration` serves until the recording has been read."""
        state = self._state
        if view and view.path in self._importer.entries:
            state.show(view.path, self._importer.recording_at(view.path))
            if duration and not state.duration:
                state.set_duration(duration)
            if state.duration:
                state.set_view(*view.span)
            state.select(view.selection)
            state.set_playhead(view.playhead)
        if view and view.query:
            self._searcher.take_up(view.query)
