"""Single notes, pitch curves and the search by singing: speed, memory, and how honest the verdicts are.

python -m benchmarks.notes notes SCORE RECORDING      the recording is also repeated to 10 and 40 times its length
python -m benchmarks.notes pitch RECORDING            beside librosa's pYIN
python -m benchmarks.notes sung LIST.csv FOLDER...    the list has the columns file and tune; all folders are searched
"""

import argparse
import csv
import time
import tracemalloc
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import median_seconds, milliseconds, report, seconds_for
from mirviewer.api.common import files_within, open_study, prepared
from mirviewer.audio.excerpts import EXCERPT_SECONDS, Excerpt
from mirviewer.common.errors import FileError
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import choose_feature
from mirviewer.melody.singing import search_sung, warm_up
from mirviewer.melody.tracker import track
from mirviewer.score.notes.measuring import measure
from mirviewer.score.notes.played import played_notes


def notes(score: Path, path: Path) -> None:
    with open_study(automatic=True) as study:
        recording = study.recording(path)
        played = played_notes(study.following(study.score(score), recording))
    lap = EXCERPT_SECONDS * int(np.ceil(recording.duration / EXCERPT_SECONDS))

    def excerpts(laps: int) -> Iterator[Excerpt]:
        for number in range(laps):
            for each in Analysis(path).excerpts():
                padded = np.pad(each.samples, (0, (EXCERPT_SECONDS + 2) * each.rate - len(each.samples)))
                yield Excerpt(padded, each.rate, each.start + number * lap, each.start + number * lap + EXCERPT_SECONDS)

    def run(laps: int) -> None:
        many, later = played[np.tile(np.arange(len(played)), laps)], np.repeat(np.arange(laps) * lap, len(played))
        many = replace(many, starts=many.starts + later, ends=many.ends + later)
        measure(many, excerpts(laps), recording.tuning_hz, (), np.full(len(many), np.nan))

    with threadpool_limits(1):
        report(f"{len(played):,} notes, times real time", f"{lap / median_seconds(partial(run, 1), 3):.0f}")
        for laps in (10, 40):
            tracemalloc.start()
            run(laps)
            report(f"Peak memory for {laps * lap / 60:.0f} min", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
            tracemalloc.stop()


def pitch(path: Path) -> None:
    import librosa

    samples, rate = librosa.load(path, sr=16000)
    librosa.pyin(samples[:16000], fmin=47, fmax=2093, sr=rate)
    with threadpool_limits(1):
        ours = median_seconds(lambda: track(Analysis(path).excerpts()), 3)
        theirs = seconds_for(lambda: librosa.pyin(samples, fmin=47, fmax=2093, sr=rate, hop_length=256))
    seconds = len(samples) / rate
    report("Times real time; pYIN; ratio", f"{seconds / ours:.0f}; {seconds / theirs:.1f}; {theirs / ours:.0f}")


def sung(listed: Path, *folders: Path) -> None:
    with listed.open(encoding="utf-8-sig") as file:
        queries = list(csv.DictReader(file))
    halves = {tune: number % 2 for number, tune in enumerate(sorted({row["tune"] for row in queries}))}
    ranks, verdicts, times = (list[float](), list[float]()), Counter[tuple[str, bool]](), []
    warm_up()
    with open_study(automatic=True) as study:
        corpus = study.library.corpus(prepared(study, files_within(folders), choose_feature()), choose_feature())
        for row in queries:
            singer, began = study.recording((listed.parent / row["file"]).resolve()), time.perf_counter()
            try:
                hits = search_sung(singer, track(Analysis(singer.path).excerpts()), None, None, corpus, top=30).hits
            except FileError:
                hits = []
            times.append(time.perf_counter() - began)
            best = {hit.file: hit.verdict for hit in reversed(hits)}
            files, right = list(dict.fromkeys(hit.file for hit in hits)), (listed.parent / row["tune"]).resolve()
            ranks[halves[row["tune"]]].append(1 / (files.index(right) + 1) if right in files else 0)
            verdicts.update((verdict, path == right) for path, verdict in best.items())
    report("Mean reciprocal rank, by halves of the tunes", "; ".join(f"{np.mean(each):.3f}" for each in ranks))
    for verdict in ("clear", "possible"):
        report(f"Recordings called {verdict}: right; wrong", f"{verdicts[verdict, True]}; {verdicts[verdict, False]}")
    report(f"Tracking and searching in {corpus.seconds / 3600:.1f} h", milliseconds(times))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["notes", "pitch", "sung"])
    parser.add_argument("paths", nargs="+", type=Path)
    options = parser.parse_args()
    globals()[options.what](*(each.resolve() for each in options.paths))
