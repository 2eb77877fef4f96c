"""Searching for the selection, and going to the hits."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from PySide6.QtCore import QObject, Signal

from mirviewer.audio.warm_readers import MOST_WARM_FILES, SLOW_SEEK_SECONDS
from mirviewer.common.errors import FileError, MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.common.times import Span
from mirviewer.features.catalogue import FeatureChoice, choose_feature
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.playback.transport import Transport
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.search.rules import SearchRules, within
from mirviewer.library.recording import Place, Recording
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.grouping import arranged, by_recording
from mirviewer.library.search.hits import Hit, Passage, SearchResult
from mirviewer.melody.stored import edited_curve, tracked_curve
from mirviewer.project.kinds import QUERY, TICK
from mirviewer.project.pitch_edits import edits_of
from mirviewer.project.queries import queries_in, remembering, ticking, ticks_of
from mirviewer.score.searching.query import NoteQuery

MOST_HITS = 200
_MOST_BY_CHANCE, _FEWEST_LISTED = 10, 5

_Recipe: TypeAlias = tuple[int, FeatureChoice, tuple[Path, ...]]


@dataclass(frozen=True)
class _Tune:
    path: Path
    span: Span | None


class Searcher(QObject):
    began = Signal()  # with a new query
    changed = Signal()
    remembered = Signal()  # one more query
    ticks_changed = Signal()
    unfolded = Signal()

    def __init__(
        self,
        state: State,
        editor: Editor,
        importer: Importer,
        transport: Transport,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__()
        self.transposes = preferences.get("search/transpose", True)
        self.rules = SearchRules(state, preferences)
        self.problem = ""
        self.lists_all = False
        self.found: SearchResult | None = None  # the state's result before the rules arranged it
        self.open_groups: set[Path] = set()
        self._state, self._library, self._importer = state, editor.project.library, importer
        self._editor, self._project = editor, editor.project
        self._transport, self._jobs, self._preferences = transport, jobs, preferences
        self._query: tuple[Path, Span | None] | NoteQuery | _Tune | None = None
        self.query_recording: Recording | None = None
        self.result_choice = importer.choice  # the feature that gave the present result
        self._query_view: Span | None = None
        self._revision = -1  # the importer's, at the last search
        self._last_corpus: tuple[_Recipe, Corpus] | None = None
        self._job: Job | None = None
        importer.finished.connect(self._catch_up)
        self.rules.changed.connect(self.repeat)
        self.rules.rearranged.connect(self._publish)
        state.hit_changed.connect(self._unfold_to_hit)
        preferences.replaced.connect(self._reload)
        editor.watch(self.ticks_changed.emit, TICK, QUERY)

    @property
    def busy(self) -> bool:
        return self._job is not None

    @property
    def is_outdated(self) -> bool:
        return self._revision != self._importer.revision

    @property
    def has_clear_hit(self) -> bool:
        return bool(self._state.result and self._state.result.clear_hits)

    @property
    def listed_hits(self) -> list[Hit]:
        """Chance hits are listed on request, and the best few if nothing is clear."""
        result = self._state.result
        if not result or self.lists_all:
            return result.hits if result else []
        least = 0 if self.has_clear_hit else _FEWEST_LISTED
        return [hit for hit in result.hits if hit.verdict != "chance" or result.ranks.get(hit, 0) <= least]

    @property
    def rows(self) -> list[Hit]:
        """The listed hits as the list has them: when grouped, the best of each recording, and the rest if unfolded."""
        hits = self.listed_hits
        if not self.rules.grouped:
            return hits
        groups = (group if path in self.open_groups else group[:1] for path, group in by_recording(hits).items())
        return [hit for hit in hits if hit.is_query] + [hit for group in groups for hit in group]

    @property
    def queries(self) -> list[Passage]:
        """Earlier ones, the latest first. Not those whose file now holds other music."""
        places = [(self._project.location(each.recording_id), each) for each in queries_in(self._project)]
        return [
            Passage(path, each.start, each.end)
            for path, each in places
            if path and ((there := self._importer.recording_at(path)) is None or there.id == each.recording_id)
        ]

    @property
    def ticks(self) -> dict[Place, int] | None:
        """Those that the user has set for the present query."""
        source, result = self.query_recording, self._state.result
        return ticks_of(self._project, source, result.query.span) if source and result else None

    def toggle_group(self, path: Path) -> None:
        self.open_groups ^= {path}
        self.unfolded.emit()

    def keep_ticks(self, ticked: Mapping[Hit, int]) -> None:
        if (source := self.query_recording) and (result := self._state.result):
            hits = {(result.recording_of(hit), hit.span): colour for hit, colour in ticked.items()}
            self._editor.do("Tick a Hit", ticking(self._project, source, result.query.span, hits))

    def rank_of(self, hit: Hit) -> int:
        """From 1; the query's own passage has none and gives 0."""
        return self._state.result.ranks.get(hit, 0) if self._state.result else 0

    def find_selection(self) -> None:
        state = self._state
        if state.path and state.selection:
            self._begin((state.path, state.selection), state.view if state.duration else None)
        elif state.path:
            self.problem = "Select a passage first: drag across it in any panel."
            self.changed.emit()

    def find_again(self, query: Passage) -> None:
        self._go_to(query, self._importer.recording_at(query.file), None)
        self.find_selection()

    def take_up(self, query: Passage) -> None:
        """As it was left: neither the view nor the layout changes."""
        self._query, self._query_view = (query.file, (query.start, query.end)), None
        self.repeat()

    def _reload(self) -> None:
        self.transposes = self._preferences.get("search/transpose", True)
        self.changed.emit()

    def find_file(self, path: Path) -> None:
        """The whole of a file that need not be in the collection."""
        self._state.show(path, self._importer.recording_at(path))
        self._begin((path, None), None)

    def find_tune(self, path: Path, span: Span | None) -> None:
        """Of one voice or instrument, in the melodies of the recordings."""
        self._state.show(path, self._importer.recording_at(path))
        self._begin(_Tune(path, span), self._state.view if span else None)

    def find_notes(self, query: NoteQuery) -> None:
        self._begin(query, None)

    def repeat(self) -> None:
        if self._query is None:
            return
        query = self._query
        choice, transposes = choose_feature() if isinstance(query, _Tune) else self._importer.choice, self.transposes
        (method, codebook), folders = self.rules.way, self.rules.folders
        ready = [entry.recording for entry in self._importer.entries.values() if entry.analysed and entry.recording]
        is_listed = isinstance(query, tuple) and query[0] in self._importer.entries
        self._revision = self._importer.revision
        recipe = (self._revision, choice, folders)

        def work(job: Job) -> tuple[SearchResult, Recording]:
            with import_lock:
                from mirviewer.library.search.passages import search
                from mirviewer.melody.singing import search_sung
                from mirviewer.score.searching.any_feature import find_notes

            rules: dict[str, Any] = {"transpose": transposes, "most_by_chance": _MOST_BY_CHANCE, "codebook": codebook}
            rules |= {"method": method if choice.kind.is_chroma else "exact", "progress": job.progress}
            if isinstance(query, NoteQuery):
                corpus = self._corpus(recipe, ready, None, job)
                return find_notes(self._library, query, corpus, with_sound=True, top=MOST_HITS, **rules)
            if isinstance(query, _Tune):
                singer = self._library.analyse(query.path, choice, job.progress).recording
                curve = tracked_curve(self._library, singer, job.progress)
                curve = edited_curve(self._library, singer, curve, edits_of(self._project, singer, None), job.progress)
                corpus, (start, end) = self._corpus(recipe, ready, None, job), query.span or (None, None)
                del rules["method"], rules["codebook"]
                return search_sung(singer, curve, start, end, corpus, top=MOST_HITS, **rules), singer
            source = self._library.analyse(query[0], choice, job.progress)
            corpus = self._corpus(recipe, ready, source.recording if is_listed else None, job)
            start, end = query[1] or (None, None)
            return search(source, start, end, corpus, top=MOST_HITS, **rules), source.recording

        self.cancel()
        self.problem = ""
        self._job = self._jobs.start(work, partial(self._succeed, choice), self._fail, title="Searching")
        self._transport.prepare()
        self.changed.emit()

    def follow_move(self, former: Path, path: Path) -> None:
        if isinstance(self._query, tuple) and self._query[0] == former:
            self._query = (path, self._query[1])

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()
            self._job = None
            self.changed.emit()

    def clear(self) -> None:
        self.cancel()
        self._query, self._last_corpus, self.problem = None, None, ""
        self.found = None
        self._state.set_result(None)

    def set_transposes(self, transposes: bool) -> None:
        self.transposes = transposes
        self._preferences.set("search/transpose", transposes)
        self.repeat()
        self.changed.emit()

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
        hits = self.rows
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

    def _begin(self, query: tuple[Path, Span | None] | NoteQuery | _Tune, view: Span | None) -> None:
        self._query, self._query_view, self.lists_all = query, view, False
        self.found, self.open_groups = None, set()
        self._state.set_result(None)
        self.repeat()
        self.began.emit()

    def _catch_up(self) -> None:
        """Search again when the import ends, if it has brought anything new."""
        if self.is_outdated:
            self.repeat()

    def _corpus(self, recipe: _Recipe, ready: list[Recording], source: Recording | None, job: Job) -> Corpus:
        """Kept from one search to the next. The query's recording may be newer than the importer knows."""
        _, choice, folders = recipe
        last = self._last_corpus
        if not last or last[0] != recipe:
            last = self._last_corpus = (recipe, self._library.corpus(within(folders, ready), choice, job.progress))
        corpus = last[1]
        if source and within(folders, [source]):
            number = corpus.number_of.get(source.path, len(corpus.recordings))
            if corpus.recordings[number : number + 1] != [source]:
                recordings = [*corpus.recordings[:number], source, *corpus.recordings[number + 1 :]]
                return self._library.corpus(recordings, choice, job.progress)
        return corpus

    def _succeed(self, choice: FeatureChoice, outcome: tuple[SearchResult, Recording]) -> None:
        result, self.query_recording = outcome
        self._job, self.result_choice = None, choice
        if not (result.notes or result.sung) and (
            changes := remembering(self._project, self.query_recording, result.query.span)
        ):
            self._project.apply(changes)
            self.remembered.emit()
        state, self.found = self._state, result
        if state.result is None and state.path == result.query.file and state.selection is None:
            state.select((result.query.start, result.query.end))
        self._publish()
        late = dict.fromkeys(hit.file for hit in self.listed_hits if hit.start > SLOW_SEEK_SECONDS)
        for path in list(late)[:MOST_WARM_FILES]:
            latest = max(hit.start for hit in result.hits if hit.file == path)
            self._jobs.start(partial(self._warm_up, path, latest), lambda _: None, lambda _: None)

    def _publish(self) -> None:
        if self.found and self.query_recording:
            without = self.query_recording.id if self.rules.others_only else None
            result = arranged(self.found, grouped=self.rules.grouped, without=without)
            self._state.set_result(result, result.counterpart(self._state.hit))
            self._unfold_to_hit()
        self.changed.emit()

    def _unfold_to_hit(self) -> None:
        hit = self._state.hit
        if hit and self.rules.grouped and hit.file not in self.open_groups and hit not in self.rows:
            self.toggle_group(hit.file)

    def _warm_up(self, path: Path, seconds: float, job: Job) -> None:
        """A file that has gone is reported when its hit is played."""
        self._transport.player.readers.warm_up(path, seconds)

    def _fail(self, error: MirviewerError) -> None:
        self._job = None
        own = self._query.file if isinstance(self._query, NoteQuery) else self._state.path
        cause = error.cause if isinstance(error, FileError) and error.path == own else str(error)
        self.problem = f"{cause[:1].upper()}{cause[1:]}."
        self.changed.emit()  # if this was a repetition, the earlier hits stay
