"""Listening to the user sing, and searching for that. The take lies in a temporary file until the next, or the end."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PySide6.QtCore import QTimer

from mirviewer.audio.microphone import Microphone, is_clipped, lack_of_sound
from mirviewer.common.arrays import Floats
from mirviewer.common.errors import FileError, MirviewerError, printable
from mirviewer.common.imports import import_lock
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.melody.curve import PitchCurve
from mirviewer.melody.takes import SUNG_SECONDS, curve_of_samples, forget_take, seconds_sung, write_take

_LONGEST_WAIT_SECONDS, _ANSWER_SECONDS, _DEAD_SECONDS = 8, 6, 3
_TICK_MS, _METER_SECONDS, _TRACKED_EVERY = 50, 0.1, 0.25
_NO_ANSWER = "The microphone does not answer. Connect it again, or allow mirviewer to use it, and try again."
_CLIPPED = "The microphone was overdriven, which can falsify the pitch. Move back a little, or turn it down."


class Singer(BackgroundWork):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self.open_microphone: Callable[[float], Microphone] = Microphone
        self.curve: PitchCurve | None = None
        self.peak = 0.0  # of the latest samples
        self.take: Path | None = None
        self._app, self._folder = app, TemporaryDirectory(prefix="mirviewer-", ignore_cleanup_errors=True)
        self._opening: Future[Microphone] | None = None
        self._samples, self._rate = np.zeros(0, np.float32), 1
        self._progressed_at, self._tracked, self._count = 0.0, 0, 0
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._tick)
        app.state.playing_changed.connect(self._give_way_to_playback)

    @property
    def is_listening(self) -> bool:
        return self._opening is not None

    @property
    def seconds_left(self) -> float | None:
        """None until singing is heard."""
        sung = self.curve and seconds_sung(self.curve)
        return max(0.0, SUNG_SECONDS - sung) if sung else None

    def listen(self) -> None:
        self.stop()
        self._app.transport.pause()
        self._discard()
        self.curve, self.problem, self._samples, self._tracked = None, "", self._samples[:0], 0
        open_microphone = partial(self.open_microphone, SUNG_SECONDS + _LONGEST_WAIT_SECONDS)
        self._opening, self._progressed_at = self._app.transport.player.listen(open_microphone), time.monotonic()
        self._timer.start()
        self._tasks.start("warm up", _warm_up, lambda _: None)
        self.changed.emit()

    def finish(self) -> None:
        """Searches for what has been sung so far."""
        self.stop()
        if lack := lack_of_sound(self._samples):
            self._fail(MirviewerError(lack))
        else:
            self._count += 1
            self.take = Path(self._folder.name) / f"take {self._count}" / "Your singing.wav"
            self._tasks.start("keep", partial(self._keep, self.take, self._samples, self._rate), self._search)

    def stop(self) -> None:
        self._app.transport.player.stop_listening()
        self._opening, self.peak = None, 0.0
        self._timer.stop()
        self._tasks.cancel_all()
        self.changed.emit()

    def play(self) -> None:
        if self.take:
            self._app.transport.sound(self.take)

    def save(self, path: Path) -> None:
        state, samples, rate = self._app.state, self._samples, self._rate
        self._app.jobs.start(
            lambda job: write_take(path, samples, rate),
            lambda _: state.reported.emit(f"Saved {printable(path)}"),
            lambda error: state.noticed.emit(str(error)),
        )

    def close(self) -> None:
        if self.take:
            forget_take(self._app.library, self.take)
        self._folder.cleanup()

    def _give_way_to_playback(self) -> None:
        if self._app.state.playing and self.is_listening:
            self.stop()

    def _discard(self) -> None:
        app, take, self.take = self._app, self.take, None
        if take:
            if app.state.result and app.state.result.query.file == take:
                app.searcher.clear()
            if app.state.path == take:
                app.state.show(None)
            app.jobs.start(lambda job: forget_take(app.library, take), lambda _: None, lambda _: None)

    def _tick(self) -> None:
        opening, now = self._opening, time.monotonic()
        if opening and opening.done() and (error := opening.exception()):
            self._fail(error if isinstance(error, MirviewerError) else MirviewerError(f"{_NO_ANSWER} ({error!r})"))
        elif opening and opening.done() and len((microphone := opening.result()).heard) > len(self._samples):
            self._samples, self._rate, self._progressed_at = microphone.heard, microphone.rate, now
            self._follow_samples()
        elif now - self._progressed_at > (_DEAD_SECONDS if len(self._samples) else _ANSWER_SECONDS):
            self._fail(MirviewerError(_NO_ANSWER))

    def _follow_samples(self) -> None:
        samples, rate, left = self._samples, self._rate, self.seconds_left
        self.peak = float(np.abs(samples[-round(_METER_SECONDS * rate) :]).max())
        longest = _LONGEST_WAIT_SECONDS if left is None else SUNG_SECONDS + _LONGEST_WAIT_SECONDS - 0.1
        if left == 0 or len(samples) >= longest * rate or (len(samples) > _DEAD_SECONDS * rate and not samples.any()):
            self.finish()
        elif len(samples) - self._tracked > _TRACKED_EVERY * rate and "track" not in self._tasks.running:
            self._tracked = len(samples)
            self._tasks.start("track", lambda job: curve_of_samples(samples, rate), partial(setattr, self, "curve"))
        self.changed.emit()

    def _keep(self, path: Path, samples: Floats, rate: int, job: Job) -> tuple[PitchCurve, str]:
        """With why it cannot be searched for, if so."""
        with import_lock:
            from mirviewer.melody.singing import sung_passage
        path.parent.mkdir(parents=True, exist_ok=True)
        write_take(path, samples, rate)
        curve = curve_of_samples(samples, rate)
        try:
            sung_passage(self._app.library.analyse(path, self._app.importer.choice).recording, curve, None, None)
        except FileError as error:
            return curve, f"{error.cause[0].upper()}{error.cause[1:]}."
        return curve, ""

    def _search(self, outcome: tuple[PitchCurve, str]) -> None:
        self.curve, lack = outcome
        self.problem = " ".join(filter(None, [lack, _CLIPPED * is_clipped(self._samples)]))
        if self.take and not lack:
            self._app.searcher.find_tune(self.take, None)

    def _fail(self, error: MirviewerError) -> None:
        self.stop()
        super()._fail(error)


def _warm_up(job: Job) -> None:
    with import_lock:
        from mirviewer.melody.singing import warm_up
    warm_up()
