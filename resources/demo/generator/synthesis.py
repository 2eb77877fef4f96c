"""Turning a performance into sound with FluidSynth."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import soundfile
from midi_file import write_midi
from numpy.typing import NDArray
from performance import Performance

SAMPLE_RATE = 48_000  # the rate Opus works at
Stereo = NDArray[np.float32]  # shaped (frames, 2)

_SETTINGS = {
    "synth.sample-rate": SAMPLE_RATE,
    "synth.chorus.active": 0,
    "synth.reverb.room-size": 0.6,
    "synth.reverb.damp": 0.4,
    "synth.reverb.width": 0.9,
    "synth.reverb.level": 0.6,
    "audio.file.format": "float",  # cannot clip before the level is set
}


def synthesize(performance: Performance, soundfont: Path) -> Stereo:
    with tempfile.TemporaryDirectory() as folder:
        midi_path, wave_path = Path(folder, "performance.mid"), Path(folder, "performance.wav")
        write_midi(performance, midi_path)
        settings = [argument for name, value in _SETTINGS.items() for argument in ("-o", f"{name}={value}")]
        subprocess.run(["fluidsynth", "-niq", *settings, "-F", wave_path, soundfont, midi_path], check=True)
        samples: Stereo = soundfile.read(wave_path, dtype="float32")[0]
    return samples
