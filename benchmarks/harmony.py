"""Processor time of chords and keys on one core and with decoding, beside librosa's; and how often they are right.

python -m benchmarks.harmony [FOLDER...]

A folder holds recordings beside NAME.chords (start, end, Harte's label) and NAME.key or NAME.keys, or beside
NAME.key alone.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import librosa
import mir_eval
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import report
from benchmarks.long_audio import write_long_recording
from mirviewer.common.arrays import Doubles
from mirviewer.features.analysis import Analysis
from mirviewer.harmony.analysis import find_harmony
from mirviewer.harmony.chords import Chord
from mirviewer.harmony.results import DOUBTFUL_BELOW, Harmony, stretch_at
from mirviewer.harmony.spelling import harte, plain_key_name

_TRIADS = [Chord(root, quality) for root in range(12) for quality in ("maj", "min")]
_BANDS = (0, DOUBTFUL_BELOW, 0.8, 0.95, 1.001)
_STEP_SECONDS, _HOP, _RATE = 0.1, 2048, 22050


def analyse(path: Path) -> Harmony:
    analysis = Analysis(path)
    return find_harmony(analysis.pitch.values, analysis.info.duration)


def analyse_with_librosa(path: Path) -> list[str]:
    """A triad for each frame, by templates and Viterbi's path. It has no sevenths, bass or keys."""
    chroma = librosa.feature.chroma_cqt(y=librosa.load(path, sr=_RATE)[0], sr=_RATE, hop_length=_HOP)
    templates = np.array([np.isin(np.arange(12), chord.pitch_classes) for chord in _TRIADS]) / np.sqrt(3)
    chances = np.exp(10 * templates @ librosa.util.normalize(chroma, norm=2))
    path_found = librosa.sequence.viterbi(chances / chances.sum(axis=0), librosa.sequence.transition_loop(24, 0.9))
    return [harte(_TRIADS[each], None) for each in path_found]


def measure_speed() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for minutes in (0.2, 10):  # the first only compiles
            path, figures = write_long_recording(Path(folder, "music.flac"), minutes), []
            for work in (analyse, analyse_with_librosa):
                began = time.process_time()
                work(path)
                figures.append(f"{60 * minutes / (time.process_time() - began):.0f}× real time")
        report(f"{minutes} minutes of stereo FLAC", "; librosa ".join(figures))


def measure_accuracy(folder: Path) -> None:
    chords, keys, baseline = list[tuple[float, float]](), list[tuple[float, float]](), []
    for labels in sorted(folder.rglob("*.chords")):
        path = _recording_of(labels)
        harmony, frames = analyse(path), analyse_with_librosa(path)
        times, truths = zip(*_sampled(labels), strict=True)
        spans = [stretch_at(harmony.chords, each) for each in times]
        rights = mir_eval.chord.majmin(truths, [harte(each.chord, each.key) for each in spans])
        chords += [(each.confidence, right) for each, right in zip(spans, rights, strict=True) if right >= 0]
        plain = [frames[min(round(each * _RATE / _HOP), len(frames) - 1)] for each in times]
        baseline += mir_eval.chord.majmin(truths, plain)[rights >= 0].tolist()
        keys += _key_outcomes(path, harmony)
    for labels in sorted(each for each in folder.rglob("*.key") if not each.with_suffix(".chords").exists()):
        path = _recording_of(labels)
        keys += _key_outcomes(path, analyse(path))
    if chords:
        report(f"{folder.name}: chords (majmin)", f"{np.mean(chords, axis=0)[1]:.3f}; librosa {np.mean(baseline):.3f}")
        _report_bands(np.array(chords))
    sure = [right for confidence, right in keys if confidence >= DOUBTFUL_BELOW]
    report(
        f"{folder.name}: keys",
        f"{np.mean(keys, axis=0)[1]:.3f}; {sum(sure):.0f} of the {len(sure)} sure ones, of {len(keys)}",
    )
    _report_bands(np.array(keys))


def _recording_of(labels: Path) -> Path:
    return next(each for each in labels.parent.glob(f"{labels.stem}.*") if each.suffix in (".mp3", ".ogg", ".wav"))


def _sampled(labels: Path) -> Iterator[tuple[float, str]]:
    for start, end, label in (line.split(maxsplit=2) for line in labels.read_text().splitlines()):
        for step in range(round(float(start) / _STEP_SECONDS), round(float(end) / _STEP_SECONDS)):
            yield (step + 0.5) * _STEP_SECONDS - 1e-3, label


def _key_outcomes(path: Path, harmony: Harmony) -> list[tuple[float, float]]:
    if path.with_suffix(".key").exists():
        answers = [(path.with_suffix(".key").read_text().strip(), harmony.key, harmony.key_confidence)]
    else:
        spans = ((label, stretch_at(harmony.keys, time)) for time, label in _sampled(path.with_suffix(".keys")))
        answers = [(label, span.key, span.confidence) for label, span in spans]
    return [
        (confidence, float(key is not None and mir_eval.key.weighted_score(label, plain_key_name(key)) == 1))
        for label, key, confidence in answers
    ]


def _report_bands(outcomes: Doubles) -> None:
    for low, high in pairwise(_BANDS):
        if len(rights := outcomes[(low <= outcomes[:, 0]) & (outcomes[:, 0] < high), 1]):
            report(
                f"  confidence {low:.2f} to {high:.2f}", f"{len(rights) / len(outcomes):.0%}, right {rights.mean():.0%}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", type=Path, nargs="*")
    options = parser.parse_args()
    with threadpool_limits(1):
        measure_speed()
        for folder in options.folders:
            measure_accuracy(folder)


if __name__ == "__main__":
    main()
