"""Which hits of the present query the user has marked right or wrong."""

from PySide6.QtCore import QObject, Signal

from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.state import State
from mirviewer.gui.search.searcher import Searcher
from mirviewer.library.recording import Place
from mirviewer.library.search.hits import Hit
from mirviewer.project.judgements import Judgements, judgements_of, judging, mark_of
from mirviewer.project.kinds import JUDGEMENT


class Judging(QObject):
    changed = Signal()

    def __init__(self, state: State, editor: Editor, searcher: Searcher) -> None:
        super().__init__()
        self.marks: Judgements = {}
        self._state, self._editor, self._searcher = state, editor, searcher
        state.result_changed.connect(self._read)
        editor.watch(self._read, JUDGEMENT)

    def mark_of(self, hit: Hit) -> bool | None:
        return mark_of(self.marks, self._state.result, hit) if self._state.result and self.marks else None

    def toggle_mark(self, hit: Hit | None, is_right: bool) -> None:
        source, result = self._searcher.query_recording, self._state.result
        if hit and not hit.is_query and result and source:
            verdict = None if self.mark_of(hit) == is_right else is_right
            changes = judging(
                self._editor.project, source, result.query.span, result.recording_of(hit), hit.span, verdict
            )
            self._editor.do("Mark a Hit", changes)
            words = {True: "marked right", False: "marked wrong", None: "no longer marked"}[verdict]
            self._state.pointed.emit(f"Hit {self._searcher.rank_of(hit)} is {words}.")

    def _read(self) -> None:
        source, result = self._searcher.query_recording, self._state.result
        self.marks = (
            judgements_of(self._editor.project, Place(source.id, *result.query.span)) if source and result else {}
        )
        self.changed.emit()
