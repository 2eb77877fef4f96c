"""Playback. No call waits for the device or the disk: that happens on the player's own thread."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeAlias

from mirviewer.audio.mixer import Mixer
from mirviewer.audio.output import Fill, NoSound, Output, device_names
from mirviewer.audio.voice import Cue, Voice
from mirviewer.audio.warm_readers import WarmReaders
from mirviewer.common.arrays import Floats
from mirviewer.common.errors import MirviewerError

OpenOutput: TypeAlias = Callable[[str | None, Fill], Output]

_DEAD_DEVICE_SECONDS = 3


class Player:
    """Call `poll` regularly while playing."""

    def __init__(self, open_output: OpenOutput = Output) -> None:
        self.mixer = Mixer()
        self.readers = WarmReaders()
        self._open_output = open_output
        self._device_name: str | None = None
        self._output: Output | None = None
        self._rate = 44100
        self._thread = ThreadPoolExecutor(1, "player")
        self._cue: Cue | None = None
        self._starting: Future[None] | None = None

    def play(self, cue: Cue) -> None:
        self._cue = cue
        self._starting = self._thread.submit(self._start, cue)

    def stop(self) -> None:
        self._cue = self._starting = None
        self._thread.submit(self._silence)

    def poll(self) -> float | None:
        """The time being heard, or None once it is over. Raises `MirviewerError` if playback has failed."""
        if self._cue is None or self._starting is None:
            return None
        if not self._starting.done():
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
        self._thread.submit(self._ensure_output)

    def release_device(self) -> None:
        self.stop()
        self._thread.submit(self._close_output)

    def choose_device(self, name: str | None) -> None:
        self._device_name = name
        self.release_device()

    def list_devices(self) -> Future[list[str]]:
        return self._thread.submit(lambda: device_names(rescan=self._output is None))

    def close(self) -> None:
        self.release_device()
        self._thread.shutdown()
        self.readers.close()

    def _start(self, cue: Cue) -> None:
        if cue is self._cue:  # else overtaken by a later click
            self._ensure_output()
            self._silence()
            self.mixer.voice = Voice(cue, self._rate, self.readers)

    def _silence(self) -> None:
        former, self.mixer.voice = self.mixer.voice, None
        if former:
            former.dismiss()

    def _ensure_output(self) -> None:
        if self._output and time.monotonic() - self.mixer.last_filled_at > _DEAD_DEVICE_SECONDS:
            self._close_output()
        if self._output is None:
            try:
                self._output = self._open_output(self._device_name, self._fill)
            except NoSound:
                device_names(rescan=True)  # a device may have been connected since PortAudio started
                self._output = self._open_output(self._device_name, self._fill)
            self._rate = self._output.rate
            self.mixer.last_filled_at = time.monotonic()

    def _close_output(self) -> None:
        if self._output:
            time.sleep(0.15)  # lets the fade-out leave the device's buffer
            self._output.close()
            self._output = None

    def _fill(self, out: Floats, delay: float) -> None:
        self.mixer.fill(out, delay, self._rate)
