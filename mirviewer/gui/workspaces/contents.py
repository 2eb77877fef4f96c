"""Between the window's state and a `Workspace`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mirviewer.common.errors import printable
from mirviewer.common.resources import DEMO_FOLDER
from mirviewer.gui.beats.analysis import BeatAnalysis
from mirviewer.gui.layers.annotator import Annotator
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.search.searcher import Searcher
from mirviewer.gui.shell.state import State
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.rhythm.methods import Corrections
from mirviewer.workspace.model import SavedRecording, View, Workspace

_SAME_LENGTH_SECONDS = 0.1


class Contents:
    def __init__(
        self, state: State, importer: Importer, searcher: Searcher, rhythm: BeatAnalysis, annotator: Annotator
    ) -> None:
        self._state, self._importer, self._searcher = state, importer, searcher
        self._rhythm, self._annotator = rhythm, annotator
        # Where each sound was last seen. Its layers outlast its place in the list, and a drive that is away.
        self._seen: dict[str, SavedRecording] = {}
        self._fingerprints: dict[Path, str] = {}
        self._before_demo: View | None = None
        self.is_loading = False
        state.facts_changed.connect(lambda: self._meet(state.recording))
        annotator.edited.connect(self._meet_annotated)

    def gather(self, listed: Sequence[Path], foreign: set[Path] | None, *, in_demo: bool) -> Workspace:
        """Without what only the library knows. Given `foreign`, those paths and the demo come along only if listed."""
        state, layers, rhythm = self._state, self._annotator.layers, self._rhythm
        recordings = {path: self._saved(path) for path in listed}
        corrected = [path for path, each in rhythm.corrections_by_path.items() if path and each != Corrections()]
        corrected += [path for path, marks in rhythm.marks_by_path.items() if path and marks]
        for path in (*corrected, *(query.file for query in self._searcher.queries)):
            recordings.setdefault(path, replace(self._saved(path), listed=False))
        for path in corrected:
            corrections, marks = rhythm.corrections_by_path.get(path, Corrections()), rhythm.marks_by_path.get(path, ())
            recordings[path] = replace(recordings[path], corrections=corrections, onset_marks=tuple(marks))
        unplaced = {key: each for key, each in layers.items() if each and key in self._seen}
        saved = [
            replace(each, layers=unplaced.pop(each.fingerprint)) if each.fingerprint in unplaced else each
            for each in recordings.values()
        ]
        saved += [replace(self._seen[key], listed=False, layers=each) for key, each in unplaced.items()]
        hidden = self._annotator.hidden
        saved = [
            replace(each, hidden_layers=hidden.get(each.fingerprint, frozenset())) if each.layers else each
            for each in saved
        ]
        if foreign is not None:
            demo = absolute(DEMO_FOLDER)
            saved = [each for each in saved if each.listed or not (each.path in foreign or each.path.parent == demo)]
        paths = {each.path for each in saved}
        queries = tuple(query for query in self._searcher.queries if query.file in paths)
        view = self._before_demo if in_demo and state.path not in listed else self._view()
        if view and view.query and view.query.file not in paths:
            view = replace(view, query=None)
        return Workspace(tuple(saved), queries, (), self._searcher.rules.folders, view)

    def split_off(self, listed: Sequence[Path]) -> set[Path]:
        """What would stay behind with the collection if these recordings became a workspace."""
        return {each.path for each in self.gather(listed, None, in_demo=False).recordings if not each.listed}

    def enter_demo(self) -> None:
        self._before_demo = self._view()

    def return_from_demo(self) -> None:
        if self._before_demo:
            self.show(self._before_demo)

    def forget_history(self) -> None:
        """Undoing what is out of sight would go unnoticed."""
        self.is_loading = True
        self._state.history.clear()
        self.is_loading = False

    def leave(self) -> None:
        """Or new settings would repeat the old search."""
        self._searcher.clear()
        self._before_demo = None

    def take(self, workspace: Workspace) -> None:
        """All but the list of recordings and the view."""
        saved = [each for each in workspace.recordings if each.fingerprint]
        bare = [
            SavedRecording(each.path, each.fingerprint, each.size, each.duration, True, each.tuning_hz)
            for each in saved
        ]
        self._seen = {each.fingerprint: each for each in reversed(bare)}
        self._fingerprints = {each.path: each.fingerprint for each in reversed(bare)}
        self.is_loading = True
        self._annotator.load(
            {each.fingerprint: each.layers for each in saved if each.layers},
            {each.fingerprint: each.hidden_layers for each in saved if each.hidden_layers},
        )
        self._rhythm.load(
            {each.path: each.corrections for each in workspace.recordings if each.corrections != Corrections()},
            {each.path: list(each.onset_marks) for each in workspace.recordings if each.onset_marks},
        )
        self._searcher.queries = list(workspace.queries)
        self._state.history.clear()
        self.is_loading = False
        self._meet(self._state.recording)

    def show(self, view: View) -> None:
        state = self._state
        if view.shown in self._importer.entries:
            recording = self._importer.recording_at(view.shown)
            state.show(view.shown, recording)
            if not state.duration and (saved := self._saved(view.shown)).duration:
                state.set_duration(saved.duration)
            if state.duration:
                state.set_view(*view.span)
            state.select(view.selection)
            state.set_playhead(view.playhead)
        if view.query:
            self._searcher.take_up(view.query)

    def _view(self) -> View | None:
        state = self._state
        query = state.result.query if state.result else None
        return View(state.path, state.view, state.selection, state.playhead, query) if state.path else None

    def _saved(self, path: Path) -> SavedRecording:
        seen = self._seen.get(self._fingerprints.get(path, ""))
        return SavedRecording(path) if seen is None else seen if seen.path == path else replace(seen, path=path)

    def _meet_annotated(self) -> None:
        """Layers can be carried to a recording that was never shown."""
        if unseen := self._annotator.layers.keys() - self._seen.keys():
            for entry in self._importer.entries.values():
                if entry.recording and entry.recording.fingerprint in unseen:
                    self._meet(entry.recording)

    def _meet(self, recording: Recording | None) -> None:
        """A file that was changed in its place, if only in its tags, takes over the layers that it had."""
        if recording is None:
            return
        path, fingerprint, layers = recording.path, recording.fingerprint, self._annotator.layers
        former = self._seen.get(self._fingerprints.get(path, ""))
        self._fingerprints[path] = fingerprint
        seen = self._seen.get(fingerprint) or SavedRecording(path, fingerprint, duration=recording.duration)
        self._seen[fingerprint] = replace(seen, path=path)
        if (
            former
            and former.fingerprint != fingerprint
            and layers.get(former.fingerprint)
            and not layers.get(fingerprint)
        ):
            self._annotator.load({**layers, fingerprint: layers[former.fingerprint]}, self._annotator.hidden)
            if abs(former.duration - recording.duration) > _SAME_LENGTH_SECONDS:
                message = "its length has changed since its layers were made, so check that they still fit"
                self._state.noticed.emit(f"{printable(path.name)}: {message}.")
