"""Searching for the selection, and going to the hits."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.audio.warm_readers import MOST_WARM_FILES, SLOW_SEEK_SECONDS
from mirviewer.errors import FileError, MirviewerError
from mirviewer.features.catalogue import FeatureChoice
from mirviewer.gui.controllers.importer import Importer
from mirviewer.gui.controllers.transport import Transport
from mirviewer.gui.jobs import Job, Jobs
from mirviewer.gui.preferences import Preferences
from mirviewer.gui.state import Span, State
from mirviewer.library.hits import Hit, Passage, SearchResult
from mirviewer.library.library import Library
from mirviewer.library.recording import Analysed, Recording

MOST_HITS = 200
_MOST_BY_CHANCE = 10


class Searcher(QObject):
    began = Signal()  # with a new query
    changed = Signal()

    def __init__(
        self,
        state: State,
        library: Library,
        importer: Importer,
        transport: Transport,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self.transposes = preferences.get("search/transpose", True)
        self.problem = ""
        self.lists_all = False
        self._state, self._library, self._importer = state, library, importer
        self._transport, self._jobs, self._preferences = transport, jobs, preferences
        self._query: tuple[Path, Span | None] | None = None
        self.query_recording: Recording | None = None
        self.result_choice = importer.choice  # the feature that gave the present result
        self._query_view: Span | None = None
        self._searched: list[Analysed] = []
        self._job: Job | None = None
        importer.finished.connect(self._catch_up)

    @property
    def busy(self) -> bool:
        return self._job is not None

    @property
    def has_clear_hit(self) -> bool:
        result = self._state.result
        return result is not None and any(hit.verdict == "clear" and not hit.is_query for hit in result.hits)

    @property
    def listed_hits(self) -> list[Hit]:
        """Uncertain hits are listed only beside clear ones, and chance hits only on request."""
        hits = self._state.result.hits if self._state.result else []
        verdicts = ("clear", "possible") if self.has_clear_hit else ()
        return [hit for hit in hits if self.lists_all or hit.is_query or hit.verdict in verdicts]

    def rank_of(self, hit: Hit) -> int:
        """From 1; the query's own passage has none and gives 0."""
        others = [each for each in self._state.result.hits if not each.is_query] if self._state.result else []
        return others.index(hit) + 1 if hit in others else 0

    def find_selection(self) -> None:
        state = self._state
        if state.path and state.selection:
            self._begin(state.path, state.selection, state.view if state.duration else None)
        elif state.path:
            self.problem = "Select a passage first: drag across it in any panel."
            self.changed.emit()

    def find_file(self, path: Path) -> None:
        """The whole of a file that need not be in the collection."""
        self._state.show(path, self._importer.recording_at(path))
        self._begin(path, None, None)

    def repeat(self) -> None:
        if self._query is None:
            return
        path, span = self._query
        choice, transposes = self._importer.choice, self.transposes
        entries = self._importer.entries.values()
        ready = [(entry.path, entry.analysed) for entry in entries if entry.analysed or entry.path == path]
        self._searched = [analysed for _, analysed in ready if analysed]

        def work(job: Job) -> tuple[SearchResult, Recording]:
            from mirviewer.library.search import pitch_from, search  # loads the compiler

            source = self._library.analyse(path, choice, job.progress)
            collection = [source if place == path or analysed is None else analysed for place, analysed in ready]
            start, end = span or (None, None)
            result = search(
                source,
                start,
                end,
                collection,
                choice.kind,
                transpose=transposes,
                top=MOST_HITS,
                most_by_chance=_MOST_BY_CHANCE,
                progress=job.progress,
                pitch_of=pitch_from(self._library),
            )
            return result, source.recording

        self.cancel()
        self.problem = ""
        self._job = self._jobs.start(work, partial(self._succeed, choice), self._fail, title="Searching")
        self._transport.prepare()
        self.changed.emit()

    def follow_move(self, former: Path, path: Path) -> None:
        if self._query and self._query[0] == former:
            self._query = (path, self._query[1])

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
            self._job = None
            self.changed.emit()

    def clear(self) -> None:
        self.cancel()
        self._query, self._searched, self.problem = None, [], ""
        self._state.set_result(None)

    def set_transposes(self, transposes: bool) -> None:
        self.transposes = transposes
        self._preferences.set("search/transpose", transposes)
        self.repeat()

    def set_lists_all(self, lists_all: bool) -> None:
        self.lists_all = lists_all
        self._state.set_result(self._state.result, self._state.hit)

    def play_hit(self, hit: Hit) -> None:
        self.show_hit(hit)
        self._transport.play()

    def show_hit(self, hit: Hit) -> None:
        state = self._state
        if hit.is_query:
            self.show_query()
        elif state.result:
            self._go_to(hit, state.result.recording_of(hit), None)
            state.set_hit(hit)

    def show_query(self) -> None:
        if result := self._state.result:
            self._go_to(result.query, self.query_recording, self._query_view)
            self._state.set_hit(next((hit for hit in result.hits if hit.is_query), None))

    def step(self, steps: int) -> None:
        """From the query, the first step leads to the best other hit."""
        hits = self.listed_hits
        current = self._state.hit or next((hit for hit in hits if hit.is_query), None)
        place = (hits.index(current) if current in hits else -1) + steps
        if 0 <= place < len(hits):
            self.play_hit(hits[place])

    def back_to_query(self) -> None:
        """Goes on playing if something was."""
        was_playing = self._state.playing
        self.show_query()
        if was_playing:
            self._transport.play()

    def _go_to(self, passage: Passage, recording: Recording | None, view: Span | None) -> None:
        state = self._state
        state.show(passage.file, recording)
        state.select((passage.start, passage.end))
        state.set_playhead(passage.start)
        if view:
            state.set_view(*view)
        else:
            state.frame(passage.start, passage.end)

    def _begin(self, path: Path, span: Span | None, view: Span | None) -> None:
        self._query, self._query_view, self.lists_all = (path, span), view, False
        self._state.set_result(None)
        self.repeat()
        self.began.emit()

    def _catch_up(self) -> None:
        """Search again when the import ends, if it has brought anything new."""
        ready = [entry.analysed for entry in self._importer.entries.values() if entry.analysed]
        if ready != self._searched:
            self.repeat()

    def _succeed(self, choice: FeatureChoice, outcome: tuple[SearchResult, Recording]) -> None:
        result, self.query_recording = outcome
        self._job, self.result_choice = None, choice
        state, former = self._state, self._state.hit
        if state.result is None and state.path == result.query.file and state.selection is None:
            state.select((result.query.start, result.query.end))
        same = (hit for hit in result.hits if former and hit.file == former.file and abs(hit.end - former.end) < 1)
        state.set_result(result, next(same, None))
        self.changed.emit()
        late = dict.fromkeys(hit.file for hit in self.listed_hits if hit.start > SLOW_SEEK_SECONDS)
        for path in list(late)[:MOST_WARM_FILES]:
            latest = max(hit.start for hit in result.hits if hit.file == path)
            self._jobs.start(partial(self._warm_up, path, latest), lambda _: None, lambda _: None)

    def _warm_up(self, path: Path, seconds: float, job: Job) -> None:
        """A file that has gone is reported when its hit is played."""
        self._transport.player.readers.warm_up(path, seconds)

    def _fail(self, error: MirviewerError) -> None:
        self._job = None
        cause = error.cause if isinstance(error, FileError) and error.path == self._state.path else str(error)
        self.problem = f"{cause[:1].upper()}{cause[1:]}."
        self.changed.emit()  # if this was a repetition, the earlier hits stay
