"""Long stereo recordings, made of the demo collection played over and over."""

from pathlib import Path

import numpy as np
import soundfile
import soxr

from mirviewer.gui.demo import DEMO_FOLDER

RATE = 44100


def write_long_recording(path: Path, minutes: float) -> Path:
    pieces = [soundfile.read(file, dtype="float32") for file in sorted(DEMO_FOLDER.glob("*.ogg"))]
    music = np.concatenate([soxr.resample(samples, rate, RATE) for samples, rate in pieces])
    with soundfile.SoundFile(path, "w", RATE, 2) as file:
        for second in range(round(60 * minutes)):
            file.write(music[second * RATE % (len(music) - RATE) :][:RATE])
    return path
