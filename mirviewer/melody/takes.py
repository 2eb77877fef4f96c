"""What has been sung into the microphone."""

import io
from contextlib import suppress
from pathlib import Path

import numpy as np
import soundfile

from mirviewer.audio.excerpts import MARGIN_SECONDS, Excerpt
from mirviewer.audio.safe_export import exported_file
from mirviewer.common.arrays import Floats
from mirviewer.common.imports import import_lock
from mirviewer.library.library import Library
from mirviewer.melody.curve import PitchCurve
from mirviewer.melody.stored import curve_key

SUNG_SECONDS = 10

_FIRST_NOTE_SECONDS = 0.2


def curve_of_samples(samples: Floats, rate: int) -> PitchCurve:
    with import_lock:
        from mirviewer.melody.tracker import track
    return track([Excerpt(np.pad(samples, MARGIN_SECONDS * rate), rate, 0, len(samples) / rate)])


def seconds_sung(curve: PitchCurve) -> float:
    """Since the first note; a cough or a click is none."""
    frames = round(_FIRST_NOTE_SECONDS * curve.rate)
    held = np.flatnonzero(np.convolve(curve.hz > 0, np.ones(frames)) >= frames)
    return float(len(curve.hz) - held[0] + frames) / curve.rate if len(held) else 0.0


def write_take(path: Path, samples: Floats, rate: int) -> None:
    """Raises `FileError`. It never replaces a recording."""
    soundfile.write(sound := io.BytesIO(), samples.clip(-1, 1), rate, "PCM_16", format="WAV")
    with exported_file(path) as file:
        file.write(sound.getbuffer())


def forget_take(library: Library, path: Path) -> None:
    """The file, and what the library has computed from it."""
    for each in library.catalogue.known([path]):
        library.forget([path])
        library.forget_features(each.recording, curve_key(each.recording))
    with suppress(OSError):  # on Windows it may still be open; its folder goes at the end
        path.unlink()
