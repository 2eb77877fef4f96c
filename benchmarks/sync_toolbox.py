"""Prints the processor seconds in which Sync Toolbox aligns a recording with notes. `scores.py` calls it.

Its arguments are the recording, and a .npy table of starts, durations and pitches.
"""

import sys
import time
from importlib import import_module
from typing import Any

import librosa
import numpy as np

_RATE, _FRAME_RATE = 22050, 50


def _function(module: str, name: str) -> Any:
    return getattr(import_module(f"synctoolbox.{module}"), name)


def align(audio: Any, notes: Any) -> None:
    """With chroma and onsets at 50 Hz, as its authors recommend."""
    table = import_module("pandas").DataFrame(notes, columns=["start", "duration", "pitch"])
    table = table.astype({"pitch": int}).assign(velocity=1.0, instrument="piano")
    tuning = _function("feature.utils", "estimate_tuning")(audio, _RATE)
    pitch = _function("feature.pitch", "audio_to_pitch_features")(audio, _RATE, _FRAME_RATE, tuning_offset=tuning)
    peaks = _function("feature.pitch_onset", "audio_to_pitch_onset_features")(audio, _RATE, tuning_offset=tuning)
    written = _function("feature.csv_tools", "df_to_pitch_features")(table, feature_rate=_FRAME_RATE)
    struck = _function("feature.csv_tools", "df_to_pitch_onset_features")(table)
    sides: dict[str, Any] = {}
    for side, (energies, onsets) in enumerate(((pitch, peaks), (written, struck)), 1):
        chroma = _function("feature.chroma", "quantize_chroma")(
            _function("feature.chroma", "pitch_to_chroma")(energies)
        )
        decaying = _function("feature.dlnco", "pitch_onset_features_to_DLNCO")(onsets, chroma.shape[1], _FRAME_RATE)
        sides |= {f"f_chroma{side}": chroma, f"f_onset{side}": decaying}
    _function("dtw.mrmsdtw", "sync_via_mrmsdtw")(**sides, input_feature_rate=_FRAME_RATE)


if __name__ == "__main__":
    rows = np.load(sys.argv[2])
    align(librosa.load(sys.argv[1], sr=_RATE, duration=10)[0], rows[:40])  # compiles
    began = time.process_time()
    align(librosa.load(sys.argv[1], sr=_RATE)[0], rows)
    print(f"\n{time.process_time() - began}")  # after its dots
