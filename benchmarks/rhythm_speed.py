"""Processor time and memory of the default onsets, beats, tempo and meter together, on one core and with decoding."""

import argparse
import tempfile
import time
import tracemalloc
from functools import partial
from pathlib import Path

import librosa
from threadpoolctl import threadpool_limits

from benchmarks.common import report
from benchmarks.long_audio import write_long_recording
from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.frame_onsets import FrameOnsetSettings
from mirviewer.rhythm.methods import Corrections, RhythmMethods


def analyse(path: Path) -> None:
    analysis = RhythmAnalysis(path)
    curve = analysis.onsets(RhythmMethods(), FrameOnsetSettings())
    curve.pick(curve.threshold)
    analysis.rhythm(RhythmMethods(), Corrections())


def analyse_with_librosa(path: Path) -> None:
    """It has no meter."""
    samples, rate = librosa.load(path)
    strength = librosa.onset.onset_strength(y=samples, sr=rate)
    librosa.onset.onset_detect(onset_envelope=strength, sr=rate)
    librosa.beat.beat_track(onset_envelope=strength, sr=rate)


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for minutes in (0.5, 5, 50):  # the first only compiles
            path = write_long_recording(Path(folder, "music.flac"), minutes)
            figures = []
            for work in (partial(analyse, path), partial(analyse_with_librosa, path)):
                began = time.process_time()
                work()
                seconds = time.process_time() - began
                tracemalloc.start()
                work()
                megabytes = tracemalloc.get_traced_memory()[1] / 1e6
                tracemalloc.stop()
                figures.append(f"{seconds:.1f} s, {60 * minutes / seconds:.0f}× real time, peak {megabytes:.0f} MB")
            if minutes > 1:
                report(f"{minutes} minutes of stereo FLAC", "; librosa ".join(figures))


if __name__ == "__main__":
    main()
