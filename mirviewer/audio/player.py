"""Playback. No call waits for the device or the disk: that happens on the player's own thread."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import TypeAlias

from mirviewer.audio.device_thread import DeviceThread
from mirviewer.audio.microphone import Microphone
from mirviewer.audio.mixer import Mixer
from mirviewer.audio.output import Fill, NoSound, Output, abandon_sound_system, device_names
from mirviewer.audio.voice import Cue, Voice
from mirviewer.audio.warm_readers import WarmReaders
from mirviewer.common.arrays import Floats
from mirviewer.common.errors import MirviewerError

OpenOutput: TypeAlias = Callable[[str | None, Fill], Output]

_DEAD_DEVICE_SECONDS = 3
_ANSWER_SECONDS = 5  # wireless headphones take a few to wake
_QUIT_SECONDS = 2
_FADE_OUT_SECONDS = 0.15  # until it has left the device's buffer
# After a pause this long the default device may be another, which shows only when it is opened anew.
_REOPEN_SECONDS = 5
_NO_ANSWER = "The sound system does not answer. Restart it or reconnect the device, and press Play again."


class Player:
    """Call `poll` regularly while playing."""

    def __init__(self, open_output: OpenOutput = Output) -> None:
        self.mixer = Mixer()
        self.readers = WarmReaders()
        self._open_output = open_output
        self._device_name: str | None = None
        self._output: Output | None = None
        self._rate = 44100
        self._thread = DeviceThread()
        self._silent_since = self._opened_at = 0.0
        self._cue: Cue | None = None
        self._starting: Future[None] | None = None
        self._listening: Future[Microphone] | None = None

    def play(self, cue: Cue) -> None:
        self.stop_listening()
        self._cue = cue
        self._starting = self._thread.submit(partial(self._start, cue))

    def stop(self) -> None:
        self._cue = self._starting = None
        self._thread.submit(self._silence)

    def poll(self) -> float | None:
        """The time being heard, or None once it is over. Raises `MirviewerError` if playback has failed."""
        if self._cue is None or self._starting is None:
            return None
        if not self._starting.done():
            if self._thread.seconds_in_call > _ANSWER_SECONDS:
                self.stop()
                raise NoSound(_NO_ANSWER)
            return self._cue.start
        try:
            self._starting.result()
            voice = self.mixer.voice
            if voice and voice.error:
                raise voice.error
            if time.monotonic() - self.mixer.last_filled_at > _DEAD_DEVICE_SECONDS:
                self.release_device()
                raise NoSound("The sound device has stopped. Check that it is connected, and press Play again.")
        except MirviewerError:
            self.stop()
            raise
        if voice is None or self.mixer.has_died_away(voice):
            self.stop()
            return None
        return self.mixer.heard_time(voice)

    def prepare(self) -> None:
        """Open the device ahead of need. A failure is reported by the next `play`."""
        if not self._listening:
            self._thread.submit(self._ensure_output)

    def release_device(self) -> None:
        self.stop()
        self._thread.submit(self._close_output)

    def choose_device(self, name: str | None) -> None:
        self._device_name = name
        self.release_device()

    def listen(self, open_microphone: Callable[[], Microphone]) -> Future[Microphone]:
        """Playback ends first, as looking for a microphone starts the sound system anew."""
        self.release_device()
        self._listening = self._thread.submit(open_microphone)
        return self._listening

    def stop_listening(self) -> None:
        """Also if the microphone is still being opened."""
        if opened := self._listening:
            self._listening = None
            self._thread.submit(lambda: None if opened.exception() else opened.result().close())

    def list_devices(self) -> Future[list[str]]:
        """It ends in `NoSound` if the sound system does not answer."""
        names = Future[list[str]]()

        def look() -> None:
            try:
                if self.mixer.voice is None:
                    self._close_output()
                outcome = partial(names.set_result, device_names(rescan=not (self._output or self._listening)))
            except Exception as error:
                outcome = partial(names.set_exception, error)
            settle(outcome)

        def settle(outcome: Callable[[], None]) -> None:
            timer.cancel()
            with suppress(InvalidStateError):  # the other came first
                outcome()

        timer = threading.Timer(_ANSWER_SECONDS, settle, [partial(names.set_exception, NoSound(_NO_ANSWER))])
        timer.daemon = True
        timer.start()
        self._thread.submit(look)
        return names

    def close(self) -> None:
        self.stop_listening()
        self.release_device()
        if not self._thread.finish(_QUIT_SECONDS):
            abandon_sound_system()
        self.readers.close()

    def _start(self, cue: Cue) -> None:
        if cue is self._cue:  # else overtaken by a later click
            self._ensure_output()
        if cue is self._cue:  # or given up while the device was opened
            self._silence()
            self.mixer.voice = Voice(cue, self._rate, self.readers)

    def _silence(self) -> None:
        former, self.mixer.voice = self.mixer.voice, None
        if former:
            self._silent_since = time.monotonic()
            former.dismiss()

    def _ensure_output(self) -> None:
        now = time.monotonic()
        has_paused = self.mixer.voice is None and now - max(self._silent_since, self._opened_at) > _REOPEN_SECONDS
        if has_paused or now - self.mixer.last_filled_at > _DEAD_DEVICE_SECONDS:
            self._close_output()
        if self._output is None:
            self._output = self._open_output(self._device_name, self._fill)
            self._rate = self._output.rate
            self._opened_at = self.mixer.last_filled_at = time.monotonic()

    def _close_output(self) -> None:
        if self._output:
            time.sleep(max(0.0, self._silent_since + _FADE_OUT_SECONDS - time.monotonic()))
            self._output.close()
            self._output = None

    def _fill(self, out: Floats, delay: float) -> None:
        self.mixer.fill(out, delay, self._rate)
