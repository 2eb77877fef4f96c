"""The sound device, through PortAudio."""

import atexit
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.errors import MirviewerError

# Long enough for the callback to wait out a busy interpreter, short enough for a click to feel immediate.
_LATENCY_SECONDS = 0.04
_BLOCK_FRAMES = 256
_MME_NAME_LETTERS = 31

# Fills a zeroed (frames, 2) block that will be heard so many seconds from now.
Fill: TypeAlias = Callable[[Floats, float], None]


class NoSound(MirviewerError):
    """The message says what to do about it."""


def device_names(*, rescan: bool) -> list[str]:
    """`rescan` finds devices plugged in since the start, but must not be used while an `Output` is open."""
    return list(_devices(sound_system(rescan=rescan)))


def abandon_sound_system() -> None:
    """For one that does not answer: shutting PortAudio down at exit would wait for it."""
    if handler := getattr(sys.modules.get("sounddevice"), "_exit_handler", None):
        atexit.unregister(handler)


class Output:
    """A running stream at the device's own rate. Only one may be open, as each looks for devices anew."""

    def __init__(self, device_name: str | None, fill: Fill) -> None:
        sounddevice = sound_system(rescan=True)
        self._fill = fill
        self._latency = _LATENCY_SECONDS
        if not (devices := _devices(sounddevice)):
            raise NoSound("No sound device was found. Connect one, or start the sound server, and press Play again.")
        # One that has gone gives way to the default. An earlier version may have kept the name as MME cuts it.
        device = {**{name[:_MME_NAME_LETTERS]: index for name, index in devices.items()}, **devices}.get(
            device_name or ""
        )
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


def sound_system(*, rescan: bool) -> ModuleType:
    """PortAudio learns of the devices, and which is the default, only when it starts."""
    try:
        has_run = "sounddevice" in sys.modules
        import sounddevice

        if rescan and has_run and sounddevice._initialized:
            sounddevice._terminate()
        if not sounddevice._initialized:  # also after a start that failed
            sounddevice._initialize()
    except OSError as error:
        linux = "Install it (on Debian or Ubuntu: sudo apt install libportaudio2)"
        advice = linux if sys.platform == "linux" else "Install the sounddevice package again"
        raise NoSound(f"Sound needs the PortAudio library. {advice}, then try again.") from error
    except Exception as error:  # its PortAudioError, which cannot be named while the import fails
        raise NoSound(f"The sound system does not start ({error}). Check it, then try again.") from error
    return sounddevice  # type: ignore[no-any-return]


def _devices(sounddevice: ModuleType) -> dict[str, int]:
    outputs = [device for device in sounddevice.query_devices() if device["max_output_channels"] > 0]
    systems = [system["name"] for system in sounddevice.query_hostapis()]
    if "MME" in systems:
        outputs = _once_each(outputs, systems.index("MME"))
    return {device["name"]: device["index"] for device in reversed(outputs)}


def _once_each(outputs: list[dict[str, Any]], mme: int) -> list[dict[str, Any]]:
    """Windows lists a device once per host API. MME, the default, cuts names short; the others have them whole."""
    whole_names = list(dict.fromkeys(device["name"] for device in outputs if device["hostapi"] != mme))
    devices = []
    for device in outputs:
        if device["hostapi"] == mme:
            name = next((each for each in whole_names if each[:_MME_NAME_LETTERS] == device["name"]), device["name"])
            whole_names = [each for each in whole_names if each != name]  # two may begin alike
            devices.append({**device, "name": name})
    return devices or outputs
