"""The default input device, through PortAudio. What it hears is kept in memory only."""

from typing import Any

import numpy as np

from mirviewer.audio.output import NoSound, sound_system
from mirviewer.common.arrays import Floats

_PERMISSION = "let mirviewer use the microphone in the system's privacy settings"
_QUIETEST_PEAK = 0.01
_CLIPPED, _MOST_CLIPPED = 0.99, 0.002


class Microphone:
    """It is open from its making until `close`. Raises `NoSound`. No `Output` may be open."""

    def __init__(self, most_seconds: float) -> None:
        sounddevice = sound_system(rescan=True)
        if not any(each["max_input_channels"] for each in sounddevice.query_devices()):
            raise NoSound("No microphone was found. Connect one, and try again.")
        try:
            self.rate = round(sounddevice.query_devices(kind="input")["default_samplerate"])
            self._samples, self._count = np.zeros(round(most_seconds * self.rate), np.float32), 0
            self._stream = sounddevice.InputStream(self.rate, channels=1, latency="high", callback=self._callback)
            self._stream.start()
        except (sounddevice.PortAudioError, ValueError) as error:
            advice = f"Close other programs that use it, or {_PERMISSION}."
            raise NoSound(f"The microphone cannot be opened ({error}). {advice}") from error

    @property
    def heard(self) -> Floats:
        return self._samples[: self._count]

    def close(self) -> None:
        self._stream.close(ignore_errors=True)

    def _callback(self, block: Floats, frames: int, clock: Any, status: Any) -> None:
        room = self._samples[self._count : self._count + frames]
        room[:] = block[: len(room), 0]
        self._count += len(room)


def lack_of_sound(samples: Floats) -> str:
    """Empty if something was heard. A system that withholds the microphone mostly gives exact zeros."""
    if not samples.any():
        return f"The microphone gives no sound at all. Unmute it, or {_PERMISSION}."
    return "It is nearly silent. Come closer, or turn the microphone up." * bool(np.abs(samples).max() < _QUIETEST_PEAK)


def is_clipped(samples: Floats) -> bool:
    return bool(np.count_nonzero(np.abs(samples) >= _CLIPPED) > _MOST_CLIPPED * len(samples))
