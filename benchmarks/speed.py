"""Import and search speed on a folder of recordings, against librosa in the same run."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import librosa
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import median_seconds, milliseconds, report, seconds_for
from mirviewer.common.arrays import Floats
from mirviewer.common.cores import core_count
from mirviewer.common.times import format_total
from mirviewer.common.words import counted
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Analysed, Recording
from mirviewer.library.search.passages import search, warm_up
from mirviewer.matching.sweeps import sweep
from mirviewer.matching.variants import query_variants

QUERY_SECONDS = 20
_MOST_ROUNDS, _ENOUGH_SECONDS = 9, 100


def import_afresh(files: list[Path]) -> list[Recording]:
    with tempfile.TemporaryDirectory() as folder, Library(Home.at(Path(folder)), print) as library:
        return [each for each in library.prepare_all(files, choose_feature()) if isinstance(each, Recording)]


def import_with_librosa(files: list[Path]) -> None:
    for file in files:
        samples, rate = librosa.load(file)
        librosa.feature.chroma_cens(y=samples, sr=rate)


def measure_import(files: list[Path]) -> None:
    """In turns, as the machine's speed drifts by more than the differences that are looked for."""
    import_with_librosa(files[:1])
    rounds: list[tuple[float, float]] = []
    while len(rounds) < _MOST_ROUNDS and sum(theirs for _, theirs in rounds) < _ENOUGH_SECONDS:
        rounds.append(
            (median_seconds(lambda: import_afresh(files), 3), seconds_for(lambda: import_with_librosa(files)))
        )
    (ours, theirs), ratios = np.median(rounds, axis=0), [theirs / ours for ours, theirs in rounds]
    spread = f"{min(ratios):.1f} to {max(ratios):.1f} in {counted(len(rounds), 'round')}"
    report("import, decoding included", f"{ours:.2f} s; librosa {theirs:.1f} s; {np.median(ratios):.1f}× ({spread})")


def measure_kernel(collection: list[Analysed]) -> None:
    """On one core. Both sides compute the costs from the features; neither traces a path."""
    rate = collection[0].feature.rate
    recording = np.concatenate([each.feature.values for each in collection], axis=1)[:, :50_000].copy()
    query = recording[:, : round(QUERY_SECONDS * rate)].copy()
    frames, spans = recording.T.copy(), np.array([[0, 0, recording.shape[1], 0]])
    curve, winners = np.empty(len(frames), np.float32), np.empty(len(frames), np.uint8)
    steps, weights = np.array([[1, 1], [1, 2], [2, 1]]), np.array([1.0, 1.0, 2.0])

    def with_librosa(variants: Floats) -> None:
        for variant in variants:
            costs = 1 - variant @ recording
            librosa.sequence.dtw(C=costs, subseq=True, step_sizes_sigma=steps, weights_mul=weights, backtrack=False)

    for variants in (query_variants(query, None), query_variants(query, "rotate")):
        with threadpool_limits(1):
            ours = median_seconds(partial(sweep, variants, frames, spans, curve, winners), 21)
            theirs = median_seconds(partial(with_librosa, variants), 3)
        nanoseconds = 1e9 / (len(variants) * query.shape[1] * len(frames))
        report(
            f"DTW per cell, {counted(len(variants), 'key')}, one core",
            f"{ours * nanoseconds:.3f} ns; librosa {theirs * nanoseconds:.1f} ns; {theirs / ours:.0f}×",
        )


def measure_search(files: list[Path]) -> None:
    warm_up()
    choice = choose_feature()
    with tempfile.TemporaryDirectory() as folder, Library(Home.at(Path(folder)), print) as library:
        corpus = library.corpus(
            [each for each in library.prepare_all(files, choice) if isinstance(each, Recording)], choice
        )
        collection = [library.analyse(each.path, choice) for each in corpus.recordings]
        sources = [each for each in collection if each.recording.duration > QUERY_SECONDS + 5][:40]
        find = partial(search, corpus=corpus)
        for length in (QUERY_SECONDS, 8, 3):
            times = [seconds_for(partial(find, source, 5, 5 + length)) for source in sources]
            report(f"{length} s query, 12 keys, 20 hits", milliseconds(times))
    measure_kernel(collection)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    files = scan([parser.parse_args().folder]).files
    collection = import_afresh(files)
    total = format_total(sum(each.duration for each in collection))
    report("collection", f"{len(collection)} recordings, {total}; {core_count()} cores")
    measure_search(files)
    measure_import(files)


if __name__ == "__main__":
    main()
