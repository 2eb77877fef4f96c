"""Import and search speed on a folder of recordings, against librosa in the same run."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

import librosa
import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.common import median_seconds, milliseconds, report, seconds_for
from mirviewer.cores import core_count
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.library.recording import Analysed
from mirviewer.library.scan import scan
from mirviewer.library.search import pitch_from, search, warm_up
from mirviewer.matching import dtw
from mirviewer.matching.search import query_variants
from mirviewer.times import format_total

QUERY_SECONDS = 20


def import_afresh(files: list[Path]) -> list[Analysed]:
    with tempfile.TemporaryDirectory() as folder, Library(Home.at(Path(folder)), print) as library:
        return [each for each in library.analyse_all(files, choose_feature()) if isinstance(each, Analysed)]


def import_with_librosa(files: list[Path]) -> None:
    for file in files:
        samples, rate = librosa.load(file)
        librosa.feature.chroma_cens(y=samples, sr=rate)


def measure_import(files: list[Path]) -> None:
    ours = median_seconds(lambda: import_afresh(files), 3)
    import_with_librosa(files[:1])
    theirs = seconds_for(lambda: import_with_librosa(files))
    report("import, decoding included", f"{ours:.2f} s; librosa {theirs:.1f} s; {theirs / ours:.1f}×")


def measure_kernel(collection: list[Analysed]) -> None:
    """One key on one core. Both sides compute the costs from the features; neither traces a path."""
    rate = collection[0].feature.rate
    recording = np.concatenate([each.feature.values for each in collection], axis=1)[:, :50_000].copy()
    query = recording[:, : round(QUERY_SECONDS * rate)].copy()
    variants = query_variants(query, None)
    steps, weights = np.array([[1, 1], [1, 2], [2, 1]]), np.array([1.0, 1.0, 2.0])

    def with_librosa() -> None:
        costs = 1 - query.T @ recording
        librosa.sequence.dtw(C=costs, subseq=True, step_sizes_sigma=steps, weights_mul=weights, backtrack=False)

    with threadpool_limits(1):
        ours, theirs = (
            median_seconds(lambda: dtw.matching_curve(variants, recording), 21),
            median_seconds(with_librosa, 5),
        )
    nanoseconds = 1e9 / (query.shape[1] * recording.shape[1])
    report(
        "DTW per cell, one core",
        f"{ours * nanoseconds:.2f} ns; librosa {theirs * nanoseconds:.1f} ns; {theirs / ours:.0f}×",
    )


def measure_search(files: list[Path]) -> None:
    warm_up()
    choice = choose_feature()
    with tempfile.TemporaryDirectory() as folder, Library(Home.at(Path(folder)), print) as library:
        collection = [each for each in library.analyse_all(files, choice) if isinstance(each, Analysed)]
        sources = [each for each in collection if each.recording.duration > QUERY_SECONDS + 5][:40]
        find = partial(search, collection=collection, kind=choice.kind, pitch_of=pitch_from(library))
        for length in (QUERY_SECONDS, 8, 3):
            times = [seconds_for(partial(find, source, 5, 5 + length)) for source in sources]
            report(f"{length} s query, 12 keys, 20 hits", milliseconds(times))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    files = scan([parser.parse_args().folder]).files
    collection = import_afresh(files)
    total = format_total(sum(each.recording.duration for each in collection))
    report("collection", f"{len(collection)} recordings, {total}; {core_count()} cores")
    measure_search(files)
    measure_kernel(collection)
    measure_import(files)


if __name__ == "__main__":
    main()
