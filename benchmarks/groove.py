"""The drum detectors and the descriptors on a folder of recordings, and the speed of each analysis.

Beside a recording, NAME.drums has a time and a class (KD, SD, HH, CY, TT) per line. Those with such a file are scored;
for all of them, the number with drums, a pattern and a genre is given.
"""

import argparse
import tempfile
import time
import tracemalloc
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path

import mir_eval
import numpy as np
import soundfile
from threadpoolctl import threadpool_limits

from benchmarks.common import report
from mirviewer.common.arrays import Integers
from mirviewer.gui.recordings.demo import demo_query
from mirviewer.library.importing.scan import scan
from mirviewer.rhythm.analysis import RhythmAnalysis
from mirviewer.rhythm.groove.descriptors import describe_groove
from mirviewer.rhythm.groove.export import export_skeleton
from mirviewer.rhythm.groove.kit import DEFAULT_DRUM_METHOD, DRUM_METHODS, Drums
from mirviewer.rhythm.methods import Corrections, RhythmMethods

_CLASSES = {"KD": "kick", "SD": "snare", "HH": "hihat", "CY": "cymbal", "TT": "tom"}


def hit_counts(drums: Drums, annotation: Path) -> Integers:
    """For each class: twice the hits right within 50 ms, and the annotated and found ones together."""
    rows = [line.split() for line in annotation.read_text().splitlines() if line.strip()]
    counts = []
    for code, instrument in _CLASSES.items():
        truth, found = np.array([float(row[0]) for row in rows if row[1] == code]), drums.hits_of(instrument)[0]
        counts.append((2 * len(mir_eval.util.match_events(truth, found, 0.05)), len(truth) + len(found)))
    return np.array(counts)


def overview(folder: Path, method: str, describe: bool) -> None:
    scored: dict[str, list[Integers]] = defaultdict(list)
    findings: Counter[str] = Counter()
    for path in sorted(scan([folder]).files):
        analysis = RhythmAnalysis(path)
        drums = analysis.drums(method)
        if (annotation := path.with_suffix(".drums")).exists():
            for group in ("all", *(("full mixes", path.stem) if "MIX" in path.stem else ("drums alone",))):
                scored[group].append(hit_counts(drums, annotation))
        findings.update(["recordings", *["with drums"] * bool(drums.instruments)])
        if describe:
            groove = describe_groove(analysis, method=method)
            findings.update([*["with a steady pattern"] * (not groove.pattern_problem), f"genre {groove.genre}"])
    for group, counts in sorted(scored.items(), key=lambda item: -len(item[1])):
        right, total = np.sum(counts, axis=0).T
        scores = right / total.clip(min=1)
        cells = [f"{name} {f:.3f}" for name, f, any_ in zip(_CLASSES.values(), scores, total, strict=True) if any_]
        report(f"F, {group}", "  ".join([f"mean {scores[:3].mean():.3f}", *cells]))
    for name, count in findings.most_common():
        report(name, str(count))


def speed(minutes: float) -> None:
    """On the demo's drums, over and over, as 44.1 kHz stereo FLAC. Each figure includes decoding."""
    with tempfile.TemporaryDirectory() as folder:
        path, samples = Path(folder, "drums.flac"), soundfile.read(demo_query().file.with_stem("rock-groove"))[0]
        frames = round(60 * minutes * 44100)
        with soundfile.SoundFile(path, "w", 44100, 2) as file:
            for first in range(0, frames, len(samples)):
                file.write(samples[: frames - first])
        vote = RhythmMethods(tempo="vote", meter="vote")
        tasks: dict[str, Callable[[], object]] = {
            "drums, network": lambda: RhythmAnalysis(path).drums("network"),
            "drums, components": lambda: RhythmAnalysis(path).drums("components"),
            "all descriptors, with drums and beats": lambda: describe_groove(RhythmAnalysis(path)),
            "the vote, with drums and beats": lambda: RhythmAnalysis(path).rhythm(vote, Corrections()),
            "skeleton, with writing": lambda: export_skeleton(path, None, Path(folder, "skeleton.wav")),
        }
        for name, task in tasks.items():
            tracemalloc.start()
            task()  # also compiles
            megabytes = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            began = time.process_time()
            task()
            report(name, f"{60 * minutes / (time.process_time() - began):.0f}× real time, peak {megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?", help="without it, the speed is measured")
    parser.add_argument("--method", choices=DRUM_METHODS, default=DEFAULT_DRUM_METHOD)
    parser.add_argument("--describe", action="store_true", help="also count patterns and genres")
    parser.add_argument("--minutes", type=float, default=5, help="of the recording that is timed")
    options = parser.parse_args()
    with threadpool_limits(1):
        if options.folder:
            overview(options.folder, options.method, options.describe)
        else:
            speed(options.minutes)


if __name__ == "__main__":
    main()
