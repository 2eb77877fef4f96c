"""Every rhythm method on an annotated folder, each with the other tasks left at their defaults.
The beat trackers other than the network get their downbeats from the meter method `pulse`.

Beside a recording, NAME.onsets has a time per line, and NAME.beats a time and, where known, the beat's number in its
bar. With --dances, the folder has a subfolder per dance instead; those named "…Waltz" are in three, the rest in four.
"""

import argparse
import statistics
import warnings
from collections import defaultdict
from functools import partial
from pathlib import Path

import mir_eval
import numpy as np

from benchmarks.common import report
from mirviewer.common.arrays import Doubles
from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress, no_progress
from mirviewer.library.importing.batch import for_each_file
from mirviewer.library.importing.scan import scan
from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.frame_onsets import FrameOnsetSettings
from mirviewer.rhythm.methods import ONSET_METHODS, Corrections, RhythmMethods
from mirviewer.rhythm.results import Rhythm

# By method and figure: a numerator and a denominator, to be summed over the recordings.
Scores = dict[tuple[str, str], tuple[float, float]]

_BANDS = (0, 50, 70, 90)


def annotation(path: Path, suffix: str) -> Doubles | None:
    file = path.with_suffix(suffix)
    return np.loadtxt(file, ndmin=2) if file.exists() else None


def onset_scores(analysis: RhythmAnalysis, truth: Doubles) -> Scores:
    scores = {}
    for name in ONSET_METHODS:
        curve = analysis.onsets(RhythmMethods(onsets=name), FrameOnsetSettings())
        found = curve.pick(curve.threshold)
        for window in (50, 25):
            right = len(mir_eval.util.match_events(np.sort(truth), found, window / 1000))
            scores[f"onsets {name}", f"F at {window} ms"] = (2.0 * right, float(len(truth) + len(found)))
    return scores


def tempo_scores(rhythm: Rhythm, truth: Doubles) -> dict[str, float]:
    ratio = (rhythm.tempo.bpm or 0) * np.median(np.diff(truth[:, 0])) / 60
    errors = [abs(ratio / factor - 1) for factor in (1, 2, 3, 1 / 2, 1 / 3)]
    return {"Acc1": float(errors[0] <= 0.04), "Acc2": float(min(errors) <= 0.04)}


def beat_scores(rhythm: Rhythm, truth: Doubles) -> dict[str, float]:
    scores = {"beat F": mir_eval.beat.f_measure(truth[:, 0], rhythm.beats.times)}
    if truth.shape[1] > 1:
        scores["downbeat F"] = mir_eval.beat.f_measure(truth[truth[:, 1] == 1, 0], rhythm.beats.downbeats)
    return scores


def confidence_scores(rhythm: Rhythm, truth: Doubles) -> Scores:
    """How often the answers in each band of confidence are right."""
    answers = []
    if rhythm.tempo.bpm:
        answers.append(("tempo", rhythm.tempo.confidence, tempo_scores(rhythm, truth)["Acc1"]))
    if truth.shape[1] > 1 and len(lines := np.flatnonzero(truth[:, 1] == 1)) > 1:
        if rhythm.meter.beats_per_bar:
            is_right = rhythm.meter.beats_per_bar == np.bincount(np.diff(lines)).argmax()
            answers.append(("meter", rhythm.meter.confidence, is_right))
        for time, confidence in zip(rhythm.beats.downbeats, rhythm.beats.downbeat_confidences, strict=True):
            answers.append(("bar lines", confidence, np.abs(truth[lines, 0] - time).min() <= 0.07))
    scores: Scores = {}
    for name, confidence, right in answers:
        key = (f"confidence in {name}", f"from {max(each for each in _BANDS if each <= 100 * confidence)} %")
        hits, count = scores.get(key, (0, 0))
        scores[key] = (hits + float(right), count + 1)
    return scores


def score(dances: bool, defaults: bool, path: Path, progress: Progress) -> Scores:
    analysis = RhythmAnalysis(path, progress=progress)
    scores: Scores = {}

    def choices(task: str) -> list[str]:
        return list(RhythmMethods.descriptions()[task].choices or {})[: 1 if defaults else None]

    if dances:
        wanted = 3 if path.parent.name.endswith("Waltz") else 4
        found = {name: analysis.rhythm(RhythmMethods(meter=name), Corrections()).meter for name in choices("meter")}
        return {(f"meter {name}", f"in {wanted}"): (each.beats_per_bar == wanted, 1) for name, each in found.items()}
    if (onsets := annotation(path, ".onsets")) is not None and not defaults:
        scores |= onset_scores(analysis, onsets[:, 0])
    if (beats := annotation(path, ".beats")) is not None:
        scores |= confidence_scores(analysis.rhythm(RhythmMethods(), Corrections()), beats)
        for task, measure in (("tempo", tempo_scores), ("beats", beat_scores)):
            for name in choices(task):
                meter = "pulse" if task == "beats" and name != "network" else "network"
                rhythm = analysis.rhythm(RhythmMethods(meter=meter, **{task: name}), Corrections())
                scores |= {(f"{task} {name}", figure): (value, 1) for figure, value in measure(rhythm, beats).items()}
    return scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--dances", action="store_true")
    parser.add_argument("--defaults", action="store_true", help="only the default tempo, beats and meter")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", module="mir_eval")  # no beats score 0, which is all it has to say
    files = sorted(scan([options.folder]).files)
    parts: dict[str, dict[str, list[tuple[int, float, float]]]] = defaultdict(lambda: defaultdict(list))
    for index, outcome in enumerate(
        for_each_file(files, partial(score, options.dances, options.defaults), no_progress)
    ):
        if isinstance(outcome, FileError):
            raise outcome
        for (method, figure), fraction in outcome.items():
            parts[method][figure].append((index % 2, *fraction))
    print("Each figure: all recordings (those at even, and at odd places of the sorted list)")
    for method, figures in parts.items():
        cells, overall = [], []
        for figure, rows in sorted(figures.items()):
            table = np.array(rows, float)
            whole, even, odd = (
                part[:, 1].sum() / (part[:, 2].sum() or np.nan)
                for part in (table, *(table[table[:, 0] == half] for half in (0, 1)))
            )
            cells.append(f"{figure} {whole:.3f} ({even:.3f}, {odd:.3f}) of {table[:, 2].sum():.0f}")
            overall.append(whole)
        report(method, "   ".join(cells) + (f"   balanced {statistics.mean(overall):.3f}" if options.dances else ""))


if __name__ == "__main__":
    main()
