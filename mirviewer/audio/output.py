"""The sound device, through PortAudio."""

import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.errors import MirviewerError

# Long enough for the callback to wait out a busy interpreter, short enough for a click to feel immediate.
_LATENCY_SECONDS = 0.08
_BLOCK_FRAMES = 512

# Fills a zeroed (frames, 2) block that will be heard so many seconds from now.
Fill: TypeAlias = Callable[[Floats, float], None]


class NoSound(MirviewerError):
    """The message says what to do about it."""


def device_names(*, rescan: bool) -> list[str]:
    """`rescan` finds devices plugged in since the start, but must not be used while an `Output` is open."""
    sounddevice = _sounddevice()
    if rescan:
        sounddevice._terminate()  # PortAudio lists devices only when it starts
        sounddevice._initialize()
    return list(_devices(sounddevice))


class Output:
    """A running stream at the device's own rate."""

    def __init__(self, device_name: str | None, fill: Fill) -> None:
        sounddevice = _sounddevice()
        self._fill = fill
        self._latency = _LATENCY_SECONDS
        if not (devices := _devices(sounddevice)):
            raise NoSound("No sound device was found. Connect one, or start the sound server, and press Play again.")
        device = devices.get(device_name or "")  # one that has gone gives way to the default
        try:
            facts = sounddevice.query_devices(device, "output")
            self.rate = round(facts["default_samplerate"])
            self._stream = sounddevice.OutputStream(
                samplerate=self.rate,
                blocksize=_BLOCK_FRAMES,
                device=device,
                channels=min(2, facts["max_output_channels"]),
                latency=_LATENCY_SECONDS,
                callback=self._callback,
            )
            self._latency = self._stream.latency
            self._stream.start()
        except (sounddevice.PortAudioError, ValueError) as error:
            advice = "Choose another under Playback ▸ Sound Device."
            raise NoSound(f"The sound device cannot be opened ({error}). {advice}") from error

    def close(self) -> None:
        self._stream.close(ignore_errors=True)

    def _callback(self, out: Floats, frames: int, clock: Any, status: Any) -> None:
        delay = clock.outputBufferDacTime - clock.currentTime  # some drivers leave these at 0
        stereo = np.zeros((frames, 2), np.float32)
        self._fill(stereo, delay if 0 < delay < 1 else self._latency)
        out[:] = stereo if out.shape[1] == 2 else stereo.mean(axis=1, keepdims=True)


def _sounddevice() -> ModuleType:
    try:
        import sounddevice
    except OSError as error:
        linux = "Install it (on Debian or Ubuntu: sudo apt install libportaudio2)"
        advice = linux if sys.platform == "linux" else "Install the sounddevice package again"
        raise NoSound(f"Playback needs the PortAudio library. {advice}, then press Play again.") from error
    except Exception as error:  # its PortAudioError, which cannot be named while the import fails
        raise NoSound(f"The sound system does not start ({error}). Check it, then press Play again.") from error
    return sounddevice  # type: ignore[no-any-return]


def _devices(sounddevice: ModuleType) -> dict[str, int]:
    outputs = [device for device in sounddevice.query_devices() if device["max_output_channels"] > 0]
    return {device["name"]: device["index"] for device in reversed(outputs)}
