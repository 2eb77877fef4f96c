"""Between the window's state and a `Workspace`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mirviewer.common.resources import DEMO_FOLDER
from mirviewer.gui.beats.analysis import BeatAnalysis
from mirviewer.gui.beats.edits import RhythmEdits
from mirviewer.gui.layers.annotator import Annotator
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.scores.links import ScoreLinks
from mirviewer.gui.search.searcher import Searcher
from mirviewer.gui.shell.state import State
from mirviewer.gui.works.finder import WorkFinder
from mirviewer.gui.workspaces.known_files import KnownFiles
from mirviewer.library.importing.scan import absolute
from mirviewer.library.works.decisions import concerning
from mirviewer.workspace.model import View, Workspace


class Contents:
    def __init__(
        self,
        state: State,
        importer: Importer,
        searcher: Searcher,
        rhythm: BeatAnalysis,
        annotator: Annotator,
        scores: ScoreLinks,
        works: WorkFinder,
    ) -> None:
        self._state, self._importer, self._searcher = state, importer, searcher
        self._rhythm, self._annotator, self._scores = rhythm, annotator, scores
        self._works = works
        self._files = KnownFiles(state, importer, annotator)
        self.is_loading = False
        importer.moved.connect(rhythm.edits.follow_move)

    def gather(self, listed: Sequence[Path], foreign: set[Path] | None, view: View | None) -> Workspace:
        """Without what only the library knows. Given `foreign`, those paths and the demo come along only if listed."""
        layers, edited = self._annotator.layers, self._rhythm.edits.by_path
        recordings = {path: self._files.at(path) for path in listed}
        for path in (*edited, *(query.file for query in self._searcher.queries)):
            recordings.setdefault(path, replace(self._files.at(path), listed=False))
        for path, edits in edited.items():
            recordings[path] = replace(recordings[path], **vars(edits))
        hidden, of_work, none = self._annotator.hidden, self._annotator.store.of_work, frozenset[str]()
        unplaced = {key: layers.get(key, ()) for key in (*layers, *hidden) if key in self._files.seen}
        saved = [
            replace(each, layers=unplaced.pop(each.fingerprint)) if each.fingerprint in unplaced else each
            for each in recordings.values()
        ]
        saved += [replace(self._files.seen[key], listed=False, layers=each) for key, each in unplaced.items()]
        saved = [
            replace(
                each, hidden_layers=hidden.get(each.fingerprint, none), work_layers=of_work.get(each.fingerprint, none)
            )
            if each.layers or each.fingerprint in hidden
            else each
            for each in saved
        ]
        if foreign is not None:
            demo = absolute(DEMO_FOLDER)
            saved = [each for each in saved if each.listed or not (each.path in foreign or each.path.parent == demo)]
        paths = {each.path for each in saved}
        queries = tuple(query for query in self._searcher.queries if query.file in paths)
        if view and view.query and view.query.file not in paths:
            view = replace(view, query=None)
        ticks = {
            query: {hit: colour for hit, colour in hits.items() if foreign is None or hit.file in paths}
            for query, hits in self._searcher.ticks.items()
            if query in queries
        }
        folders, wording = self._searcher.rules.folders, self._state.wording.own
        demo = absolute(DEMO_FOLDER)
        has_demo = foreign is None or any(path.parent == demo for path in listed)
        scores = tuple(link for link in self._scores.by_path.values() if has_demo or link.path.parent != demo)
        works = self._works.known
        if foreign is not None:
            works = concerning(works, {each.fingerprint for each in saved})
        return Workspace(
            tuple(saved), queries, (), folders, view, ticks=ticks, wording=wording, scores=scores, works=works
        )

    def split_off(self, listed: Sequence[Path]) -> set[Path]:
        """What would stay behind with the collection if these recordings became a workspace."""
        return {each.path for each in self.gather(listed, None, None).recordings if not each.listed}

    def take(self, workspace: Workspace) -> None:
        """All but the list of recordings and the view."""
        saved = [each for each in workspace.recordings if each.fingerprint]
        self._files.load(saved)
        self.is_loading = True
        self._annotator.load(
            {each.fingerprint: each.layers for each in saved if each.layers},
            {each.fingerprint: each.hidden_layers for each in saved if each.hidden_layers},
            {each.fingerprint: each.work_layers for each in saved if each.work_layers},
        )
        self._rhythm.load(
            {
                each.path: RhythmEdits(each.corrections, each.onset_marks, each.onset_thresholds, each.drum_labels)
                for each in reversed(workspace.recordings)
            }
        )
        self._state.wording.own = dict(workspace.wording)
        self._searcher.queries, self._searcher.ticks = list(workspace.queries), dict(workspace.ticks)
        self._scores.load(workspace.scores)
        self._works.load(workspace.works)
        self.is_loading = False
        self._files.meet(self._state.recording)

    def retune(self, fingerprints: set[str]) -> None:
        """The library now has other tunings for these, and perhaps for those that are still being read."""
        if fingerprints:
            entries = self._importer.entries.values()
            self._importer.refresh(
                [e.path for e in entries if not e.recording or e.recording.fingerprint in fingerprints]
            )

    def show(self, view: View | None) -> None:
        state = self._state
        if view and view.shown in self._importer.entries:
            recording = self._importer.recording_at(view.shown)
            state.show(view.shown, recording)
            if not state.duration and (saved := self._files.at(view.shown)).duration:
                state.set_duration(saved.duration)
            if state.duration:
                state.set_view(*view.span)
            state.select(view.selection)
            state.set_playhead(view.playhead)
        if view and view.query:
            self._searcher.take_up(view.query)

    def view(self) -> View | None:
        state = self._state
        query = state.result.query if state.result and not state.result.notes else None
        return View(state.path, state.view, state.selection, state.playhead, query) if state.path else None
