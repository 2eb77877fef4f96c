"""The shown recording's drums and descriptors, and hearing and exporting them."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer

from mirviewer.audio.voice import Rendition
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.imports import import_lock
from mirviewer.common.times import Span
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.project.kinds import DRUM_LABEL
from mirviewer.rhythm.groove.descriptors import Groove, describe_groove
from mirviewer.rhythm.groove.drummer import drummed, parts_of_hits, parts_of_pattern
from mirviewer.rhythm.groove.export import export_hits, export_pattern, export_skeleton
from mirviewer.rhythm.groove.kit import DEFAULT_DRUM_METHOD, DRUM_METHODS
from mirviewer.rhythm.groove.skeleton import skeleton_blocks
from mirviewer.rhythm.results import Rhythm

SOUNDS = {
    "": "The recording",
    "hits": "The drum hits",
    "along": "Recording and hits",
    "pattern": "The drum pattern",
    "skeleton": "The rhythm skeleton",
}
_SELECTION_DELAY_MS = 150


class GrooveAnalysis(BackgroundWork):
    """Does nothing until it is made active. It follows the beats, and so the listener's corrections."""

    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        state, preferences = app.state, app.preferences
        self.sound = ""
        self.whole: Groove | None = None
        self._state, self._viewer, self._beats = state, app.viewer, app.beats
        self._transport, self._jobs, self._preferences = app.transport, app.jobs, preferences
        self.method = self._stored_method()
        self._editor, self._labels_used = app.editor, dict[str, str]()
        self._rhythm: Rhythm | None = None
        self._passage: tuple[Span, Groove] | None = None
        self._heard: tuple[str, Groove | None] = ("", None)
        self._exports: list[Job] = []  # they outlast a change of recording or layout
        self._selection_timer = QTimer(self, interval=_SELECTION_DELAY_MS, singleShot=True)
        self._selection_timer.timeout.connect(self._describe_selection)
        state.selection_changed.connect(self._follow_selection)
        app.beats.changed.connect(self._follow_rhythm)
        app.editor.watch(self._follow_labels, DRUM_LABEL)
        state.facts_changed.connect(self._follow_labels)
        preferences.replaced.connect(self._load_method)

    @property
    def shown(self) -> Groove | None:
        """Of the selection if there is one, else of the whole recording."""
        if self._state.selection is None:
            return self.whole
        return self._passage[1] if self._passage and self._passage[0] == self._state.selection else None

    @property
    def labels(self) -> dict[str, str]:
        """The listener's, for the shown recording's sources."""
        return self._editor.project.group(DRUM_LABEL, self._state.recording) if self._state.recording else {}

    @property
    def status(self) -> str:
        """Why nothing is shown yet."""
        if self._state.path is None:
            return "Choose a recording in the list."
        is_stopped = self.stopped or self._beats.stopped
        problem = self.problem or self._beats.problem or self._viewer.problem
        return problem or ("Stopped. Press Resume." if is_stopped else "Listening for drums…")

    def set_active(self, active: bool) -> None:
        if active != self.active:
            self.active, self.sound = active, ""
            self.whole = self._passage = None
            self.resume()

    def set_method(self, method: str) -> None:
        self.method, self.whole, self._passage = method, None, None
        self._preferences.set("groove/method", method)
        self.resume()

    def relabel(self, source: str, label: str) -> None:
        self._store_labels({**self.labels, source: label})

    def reset_labels(self) -> None:
        self._store_labels({})

    def set_sound(self, sound: str) -> None:
        self.sound = sound
        self._after_task()

    def play(self, sound: str) -> None:
        """From the start of the passage or of its drumming. Asked for again, it stops and the recording is back."""
        if self._state.playing and sound == self.sound:
            self._transport.pause()
            self.set_sound("")
            return
        self._transport.pause()
        self.set_sound(sound)
        start = self._state.selection[0] if self._state.selection else 0.0
        if sound == "pattern" and self.shown and self.shown.pattern:
            start = max(start, self.shown.pattern.step_times[0] - 0.05)
        self._transport.seek(start)
        self._transport.play()

    def export_hits(self, target: Path) -> None:
        groove, rhythm, span = self.shown, self._rhythm, self._state.selection
        if groove and rhythm:
            self._export(target, lambda job: export_hits(groove, rhythm.beats, span[0] if span else 0, target))

    def export_pattern(self, target: Path) -> None:
        if groove := self.shown:
            self._export(target, lambda job: export_pattern(groove, target))

    def export_skeleton(self, target: Path) -> None:
        if path := self._state.path:
            span = self._state.selection
            self._export(target, lambda job: export_skeleton(path, span, target, job.progress))

    def stop(self) -> None:
        for job in self._exports:
            job.cancel()
        super().stop()

    def resume(self) -> None:
        self._tasks.cancel_all()
        self.problem, self.stopped = "", False
        self._rhythm, self._labels_used = self._beats.rhythm, self.labels
        if self._rhythm is None:
            self.whole = self._passage = None

        def take(groove: Groove) -> None:
            self.whole = groove
            self._describe_selection()

        self._start("whole", None, take)
        self._after_task()

    def _stored_method(self) -> str:
        method = self._preferences.get("groove/method", "")
        return method if method in DRUM_METHODS else DEFAULT_DRUM_METHOD

    def _load_method(self) -> None:
        if self._stored_method() != self.method:
            self.set_method(self._stored_method())

    def _store_labels(self, labels: Mapping[str, str]) -> None:
        if recording := self._state.recording:
            self._editor.do("Relabel the Drums", self._editor.project.replacing(DRUM_LABEL, labels, recording))

    def _follow_labels(self) -> None:
        if self._labels_used != self.labels:
            self.resume()

    def _follow_rhythm(self) -> None:
        if self._beats.rhythm is not self._rhythm:
            self.resume()
        elif self.active:
            self.changed.emit()

    def _follow_selection(self) -> None:
        if self.active:
            self._selection_timer.start()
            self._after_task()

    def _describe_selection(self) -> None:
        if (span := self._state.selection) and self.whole:

            def take(groove: Groove) -> None:
                self._passage = span, groove

            self._start("passage", span, take)
        else:
            self._tasks.cancel("passage")
            self._passage = None

    def _start(self, name: str, span: Span | None, take: Callable[[Groove], None]) -> None:
        path, memo, rhythm, method = self._state.path, self._viewer.pictures.memo, self._rhythm, self.method
        if self.active and path and rhythm:
            labels = self.labels

            def work(job: Job) -> Groove:
                with import_lock:
                    from mirviewer.rhythm.analysis import RhythmAnalysis

                analysis = RhythmAnalysis(path, memo, job.progress)
                return describe_groove(analysis, rhythm, method=method, labels=labels, span=span)

            self._tasks.start(name, work, take, "Finding the drums")

    def _export(self, target: Path, write: Callable[[Job], None]) -> None:
        state = self._state
        job = self._jobs.start(
            write,
            lambda _: state.reported.emit(f"Saved {printable(target)}"),
            lambda error: state.noticed.emit(str(error)),
            title="Exporting",
        )
        self._exports = [each for each in (*self._exports, job) if each in self._jobs.running]

    def _after_task(self) -> None:
        patterned = self.shown if self.shown and self.shown.pattern else self.whole
        source = {"pattern": patterned, "hits": self.whole, "along": self.whole}.get(self.sound)
        if (self.sound, source) != self._heard:
            self._heard = self.sound, source
            self._transport.rendition = _rendition(self.sound, source)
            if self._state.playing:
                self._transport.play()
        self.changed.emit()

    def _fail(self, error: MirviewerError) -> None:
        self.problem, self.whole, self._passage = str(error), None, None
        self._after_task()


def _rendition(sound: str, groove: Groove | None) -> Rendition | None:
    """Where there are no drums to play, the recording is heard and not silence."""
    if sound == "skeleton":
        return lambda blocks, rate, start: skeleton_blocks(blocks, rate)
    if groove is None or not (groove.pattern if sound == "pattern" else groove.has_drums):
        return None
    parts = parts_of_pattern(groove.pattern) if sound == "pattern" and groove.pattern else parts_of_hits(groove.drums)
    return partial(drummed, parts=parts, along=sound == "along")
