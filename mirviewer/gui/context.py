"""The state and the controllers that every layout shares, wired together. It holds no widget."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from mirviewer.audio.player import Player
from mirviewer.common.errors import MirviewerError
from mirviewer.common.times import Span
from mirviewer.gui.bars.sources import BarSources
from mirviewer.gui.beats.analysis import BeatAnalysis
from mirviewer.gui.layers.annotator import Annotator
from mirviewer.gui.layers.work_layers import WorkLayers
from mirviewer.gui.pictures.quantiser import Quantiser
from mirviewer.gui.pictures.viewer import Viewer
from mirviewer.gui.playback.transport import Transport
from mirviewer.gui.recordings.demo import demo_query
from mirviewer.gui.recordings.details import CollectionDetails
from mirviewer.gui.recordings.importer import Importer
from mirviewer.gui.recordings.manual_tunings import ManualTunings
from mirviewer.gui.recordings.naming import Naming
from mirviewer.gui.recordings.opener import Opener
from mirviewer.gui.scores.follower import Follower
from mirviewer.gui.search.curve_filler import CurveFiller
from mirviewer.gui.search.features import FeatureChoices
from mirviewer.gui.search.listening import Listening
from mirviewer.gui.search.marks import HitMarks
from mirviewer.gui.search.searcher import Searcher
from mirviewer.gui.shell.jobs import Jobs
from mirviewer.gui.shell.preferences import Preferences
from mirviewer.gui.shell.state import State
from mirviewer.gui.shell.tasks import BackgroundWork
from mirviewer.gui.shell.theme import apply_palette, theme_named
from mirviewer.gui.works.finder import WorkFinder
from mirviewer.gui.workspaces.contents import Contents
from mirviewer.gui.workspaces.workspaces import Workspaces
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.rhythm.split import SoundPart, split_blocks

Work = TypeVar("Work", bound=BackgroundWork)


class AppContext:
    def __init__(self, home: Home, player: Player) -> None:
        self.state = state = State()
        self.jobs = jobs = Jobs()
        self.library = library = Library(home, lambda message: jobs.post(partial(state.noticed.emit, message)))
        self.preferences = preferences = Preferences(home.data / "settings.ini")
        self.features = FeatureChoices(preferences)
        self.importer = Importer(library, jobs, self.features)
        self.naming = Naming(state, library, self.importer, jobs)
        self.opener = Opener(state, library, self.importer, jobs, preferences)
        self.scores = Follower(state, library, self.importer, jobs)
        self.works = WorkFinder(state, library, self.importer, self.scores, jobs, preferences)
        self.transport = Transport(state, player, preferences)
        self.viewer = Viewer(state, library, self.importer, self.features, player.readers, jobs, preferences)
        self.tunings = ManualTunings(state, library, self.importer, jobs)
        self.tunings.stored.connect(self.viewer.resume)
        self.searcher = Searcher(state, library, self.importer, self.transport, jobs, preferences)
        self.curve_filler = CurveFiller(state, jobs)
        self.quantiser = Quantiser(library, self.importer, jobs)
        self.beats = BeatAnalysis(state, self.viewer, player.mixer, jobs, preferences)
        self.listening = Listening(state, self.searcher, self.transport, jobs)
        self.hit_marks = HitMarks(state, library, self.searcher, jobs)
        self.details = CollectionDetails(state, library, self.importer, jobs, preferences)
        self.annotator = Annotator(state, library, self.importer, self.beats, self.transport, jobs, preferences)
        self.bars = BarSources(state, self.scores, self.annotator.store)
        self._contents = contents = Contents(
            state, self.importer, self.searcher, self.beats, self.annotator, self.scores.links, self.works
        )
        self.workspaces = Workspaces(state, library, self.opener, contents, jobs, preferences)
        for change in (self.annotator.edited, self.opener.edited, self.searcher.remembered, state.histories.stepped):
            change.connect(self.workspaces.note_change)
        for look in (state.view_changed, state.selection_changed, state.playing_changed, state.result_changed):
            look.connect(self.workspaces.note_looking)
        self._work = [self.annotator, self.viewer, self.beats, self.details, self.listening, self.quantiser]
        self._work += [self.naming, self.scores, self.works]
        self.scores.links.changed.connect(self.workspaces.note_looking)
        self.works.remembered.connect(self.workspaces.note_looking)
        self._work.append(WorkLayers(state, library, self.works, self.annotator.store, self.bars, jobs))
        self._of_layouts: dict[object, Any] = {}
        self.workspaces.leaving.connect(self.searcher.clear)  # or its new settings would repeat the old search
        self.importer.refused.connect(state.noticed)
        self.opener.reopened.connect(self.viewer.resume)
        self.importer.moved.connect(self._follow_move)
        self.importer.came_back.connect(self.viewer.resume)
        self.opener.collection_swapped.connect(self.searcher.clear)
        self.theme_name = preferences.get("theme", "system")
        self.set_theme(self.theme_name)

    @property
    def busy(self) -> bool:
        return bool(self.jobs.running) or any(each.busy for each in self._work)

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
            self.workspaces.view_before_demo = self._contents.view()
        self.opener.open_demo(select_and_search)

    def leave_demo(self) -> None:
        self.opener.restore(partial(self._contents.show, self.workspaces.view_before_demo))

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
        for part in (self.hit_marks, self.naming, self.tunings, self.workspaces):
            try:
                part.save_now()
            except MirviewerError as error:  # there is no window left to tell
                print(f"mirviewer: {error}", file=sys.stderr)
        self.preferences.save()
        self.library.close()

    def _follow_move(self, former: Path, path: Path) -> None:
        self.searcher.follow_move(former, path)
        if self.state.path == former:
            selection, view = self.state.selection, self.state.view
            self.state.show(path, self.importer.recording_at(path))
            self.state.select(selection)
            self.state.set_view(*view)
