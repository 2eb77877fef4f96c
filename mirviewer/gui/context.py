"""The state and the controllers that every layout shares, wired together. It holds no widget."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from mirviewer.audio.player import Player
from mirviewer.common.errors import MirviewerError
from mirviewer.common.times import Span
from mirviewer.gui.base.editor import Editor
from mirviewer.gui.base.jobs import Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.base.theme import apply_palette, theme_named
from mirviewer.gui.lanes.annotator import Annotator
from mirviewer.gui.lanes.bar_sources import BarSources
from mirviewer.gui.lanes.beats import BeatAnalysis
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.gui.lanes.work_layers import WorkLayers
from mirviewer.gui.playback.transport import Transport
from mirviewer.gui.recordings.demo import demo_query
from mirviewer.gui.recordings.details import CollectionDetails
from mirviewer.gui.recordings.follower import Follower
from mirviewer.gui.recordings.identities import Identities
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.recordings.naming import Naming
from mirviewer.gui.recordings.opener import Opener
from mirviewer.gui.recordings.work_finder import WorkFinder
from mirviewer.gui.search.curve_filler import CurveFiller
from mirviewer.gui.search.features import FeatureChoices
from mirviewer.gui.search.judging import Judging
from mirviewer.gui.search.listening import Listening
from mirviewer.gui.search.searcher import Searcher
from mirviewer.gui.sound.quantiser import Quantiser
from mirviewer.gui.sound.viewer import Viewer
from mirviewer.gui.workspaces.views import Views
from mirviewer.gui.workspaces.workspaces import Workspaces
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.project.kinds import WORDING
from mirviewer.project.project import Project
from mirviewer.rhythm.split import SoundPart, split_blocks

Work = TypeVar("Work", bound=BackgroundWork)


class AppContext:
    def __init__(self, home: Home, player: Player) -> None:
        self.state = state = State()
        self.jobs = jobs = Jobs()
        self.library = library = Library(home, lambda message: jobs.post(partial(state.noticed.emit, message)))
        self.project = Project(library, lambda message: jobs.post(partial(state.noticed.emit, message)))
        self.editor = editor = Editor(self.project, state, jobs)
        self.preferences = preferences = Preferences(home.data / "settings.ini")
        self.features = FeatureChoices(preferences)
        self.importer = importer = Importer(library, jobs, self.features)
        self.identities = Identities(state, editor, importer, jobs)
        self.naming = Naming(state, editor, importer, jobs)
        self.opener = Opener(state, library, importer, jobs, preferences)
        self.scores = Follower(state, editor, importer, jobs)
        self.works = WorkFinder(state, editor, importer, self.scores, jobs, preferences)
        self.transport = Transport(state, player, preferences)
        self.viewer = Viewer(state, library, importer, self.features, player.readers, jobs, preferences)
        self.searcher = Searcher(state, editor, importer, self.transport, jobs, preferences)
        self.curve_filler = CurveFiller(state, jobs)
        self.quantiser = Quantiser(library, importer, jobs)
        store = LayerStore(state, editor, importer)
        self.layers = store.layers
        self.bars = BarSources(state, self.scores, store)
        self.beats = BeatAnalysis(state, editor, self.bars, self.viewer, player.mixer, jobs, preferences)
        self.listening = Listening(state, self.searcher, self.transport, jobs)
        self.judging = Judging(state, editor, self.searcher)
        self.details = CollectionDetails(state, editor, importer, jobs, preferences)
        self.annotator = Annotator(state, editor, store, self.bars, self.beats, self.transport, jobs, preferences)
        self._views = Views(state, importer, self.searcher)
        self.workspaces = Workspaces(state, editor, self.opener, importer, self._views, jobs, preferences)
        for change in (self.opener.edited, self.searcher.remembered, state.histories.stepped):
            change.connect(self.workspaces.note_change)
        for look in (state.view_changed, state.selection_changed, state.playing_changed, state.result_changed):
            look.connect(self.workspaces.note_looking)
        self._work = [self.annotator, self.viewer, self.beats, self.details, self.listening, self.quantiser]
        self._work += [self.identities, self.naming, self.scores, self.works]
        self.work_layers = WorkLayers(state, library, self.works, store, self.bars, jobs)
        self._work.append(self.work_layers)
        self._of_layouts: dict[object, Any] = {}
        editor.watch(lambda: setattr(state.wording, "own", self.project.group(WORDING)), WORDING)
        self.identities.shown_outdated.connect(self.viewer.resume)
        self.workspaces.leaving.connect(self.searcher.clear)  # or its new settings would repeat the old search
        self.workspaces.leaving.connect(self.annotator.begin_anew)
        self.importer.refused.connect(state.noticed)
        self.opener.reopened.connect(self.viewer.resume)
        self.importer.moved.connect(self._follow_move)
        self.importer.came_back.connect(self.viewer.resume)
        self.opener.collection_swapped.connect(self.searcher.clear)
        self.theme_name = preferences.get("theme", "system")
        self.set_theme(self.theme_name)

    @property
    def busy(self) -> bool:
        return bool(self.jobs.running) or self.editor.busy or any(each.busy for each in self._work)

    @property
    def can_resume(self) -> bool:
        return self.importer.paused or any(each.stopped for each in self._work)

    def controller(self, kind: Callable[["AppContext"], Work]) -> Work:
        """A layout's own, made when first asked for. Like the undo history, it outlasts a change of type size."""
        if kind not in self._of_layouts:
            self._of_layouts[kind] = kind(self)
            self._work.append(self._of_layouts[kind])
        return cast(Work, self._of_layouts[kind])

    def set_theme(self, name: str) -> None:
        self.theme_name = name
        self.preferences.set("theme", name)
        apply_palette(theme_named(name))
        self.state.set_theme(theme_named(name))

    def open_demo(self, span: Span | None = None) -> None:
        query = demo_query()

        def select_and_search() -> None:
            self.state.show(query.file, self.importer.recording_at(query.file))
            self.search_for(span or (query.start, query.end))

        if not self.state.in_demo:
            self._views.before_demo = self._views.present
        self.opener.open_demo(select_and_search)

    def leave_demo(self) -> None:
        self.opener.restore(partial(self._views.show, self._views.before_demo))

    def select(self, span: Span) -> None:
        """Select, and have playback go on from there."""
        self.state.select(span)
        if self.state.selection:
            self.transport.seek(self.state.selection[0])

    def select_nothing(self) -> None:
        self.state.select(None)
        self.transport.seek(self.state.playhead)  # playback no longer ends or loops with the selection

    def set_sound_part(self, sound_part: SoundPart | None) -> None:
        """See and hear only one part of the sound."""
        if sound_part != self.viewer.sound_part:
            self.viewer.set_sound_part(sound_part)
            self.transport.effect = sound_part and partial(split_blocks, part=sound_part)
            self.transport.seek(self.state.playhead)

    def rescan(self) -> None:
        self.opener.rescan()
        self.scores.reread()
        self.viewer.resume()
        if self.beats.problem or self.beats.stopped:
            self.beats.resume()

    def search_for(self, span: Span) -> None:
        self.select(span)
        self.searcher.find_selection()

    def cancel_work(self) -> None:
        self.workspaces.cancel()
        self.opener.cancel()
        self.searcher.cancel()
        for each in self._work:
            each.stop()
        self.importer.pause()

    def resume_work(self) -> None:
        for each in self._work:
            if each.stopped:
                each.resume()
        self.importer.resume()

    def close(self) -> None:
        self.state.histories.blockSignals(True)  # they signal once more when they are destroyed
        self.transport.pause()
        self.jobs.close()
        self.transport.close()
        for each in self._work:
            each.close()
        problems = []
        try:
            self.workspaces.save_now()
        except MirviewerError as error:
            problems.append(str(error))
        for problem in filter(None, [*problems, self.editor.save_now()]):
            print(f"mirviewer: {problem}", file=sys.stderr)  # there is no window left to tell
        self.preferences.save()
        self.library.close()

    def _follow_move(self, former: Path, path: Path) -> None:
        self.searcher.follow_move(former, path)
        if self.state.path == former:
            selection, view = self.state.selection, self.state.view
            self.state.show(path, self.importer.recording_at(path))
            self.state.select(selection)
            self.state.set_view(*view)
