"""Search in an archive: the needles of an annotated folder (see `retrieval`) in a haystack of other music.

`build` makes a library of any size in HOME, with an empty file standing in for each recording of the haystack.
`measure` runs each method on it, in a process of its own so that its memory can be told.
"""

import argparse
import hashlib
import resource
import statistics
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.common import report
from benchmarks.haystack import haystack
from benchmarks.retrieval import read_relevant, score
from mirviewer.audio.info import Tags
from mirviewer.cli.queries import read_queries
from mirviewer.common.files import file_stamp
from mirviewer.common.times import format_total
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.chroma import RobustSettings, robust_chroma
from mirviewer.features.feature import FRAME_RATE, Feature
from mirviewer.features.note_levels import note_levels
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.methods import Codebook, Method
from mirviewer.library.search.passages import search

_SCORES = ("MAP", "relevant passages called clear", "queries with another work called clear")
WAYS: dict[str, tuple[Method, Codebook]] = {
    "exact": ("exact", "notes"),
    "auto": ("auto", "notes"),
    "notes": ("index", "notes"),
    "trained": ("index", "trained"),
}
_RECORDINGS_PER_FOLDER = 12


def build(options: argparse.Namespace) -> None:
    with Library(Home.at(options.home), print) as library:
        needles, others = (
            [library.analyse(file, choose_feature("pitch")) for file in scan(folders).files]
            for folders in ([options.needles], options.others)
        )
        files, seconds = [each.recording.path for each in needles], sum(each.recording.duration for each in needles)
        library.prepare_all(files, choose_feature())
        library.forget([each.recording.path for each in others])
        store, root = library.index.store_of(choose_feature()), options.home / "haystack"
        energies = haystack([each.feature.values for each in others], [each.feature.values for each in needles])
        for number, pitch in enumerate(energies):
            if seconds >= 3600 * options.hours:
                break
            path = root / f"Album {number // _RECORDINGS_PER_FOLDER}" / f"Medley {number}.flac"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
            fingerprint, duration = hashlib.sha256(str(number).encode()).hexdigest(), pitch.shape[1] / FRAME_RATE
            recording = Recording(path, fingerprint, duration, 44100, 2, Tags("", "", ""), 440, None, "")
            library.catalogue.note_file(path, file_stamp(path), fingerprint)
            library.catalogue.store(recording)
            chroma = robust_chroma(Feature(pitch, FRAME_RATE, ()), RobustSettings())
            store.put(recording, chroma.values, note_levels(pitch))
            files.append(path)
            seconds += duration
        library.collection.add(files, [options.needles, root])
        size = library.storage.usage().index_bytes
        report("built", f"{len(files):,} recordings, {format_total(seconds)}, {size / 1e6:,.0f} MB on disk")


def run_queries(options: argparse.Namespace, way: str) -> dict[str, tuple[float, ...]]:
    """By query length: median and worst seconds, peak memory in MB, and the means of `_SCORES`."""
    threadpool_limits(1)
    relevant, choice, (method, codebook) = read_relevant(options.needles), choose_feature(), WAYS[way]
    queries = defaultdict(list)
    for query in read_queries(options.needles / "queries.csv"):
        queries[query.id.rpartition("-")[2]].append(query)
    rows: dict[str, tuple[float, ...]] = {}
    with Library(Home.at(options.home), print) as library:
        corpus = library.corpus(
            [each.recording for each in library.searchable(library.collection.files(), choice)], choice
        )
        for length in options.lengths:
            times, scores = [], []
            chosen = queries[length][:: options.every]
            for query in [chosen[0], *chosen]:  # the first run compiles, and builds an index
                source, began = library.analyse(query.file, choice), time.perf_counter()
                hits = search(source, query.start, query.end, corpus, method=method, codebook=codebook).hits
                times.append(time.perf_counter() - began)
                scores.append(score(query, hits, relevant[query.id]))
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
            means = (statistics.mean(each[name][0] for each in scores[1:]) for name in _SCORES)
            rows[length] = (statistics.median(times[1:]), max(times[1:]), peak, *means)
    return rows


def measure(options: argparse.Namespace) -> None:
    exact: dict[str, tuple[float, ...]] = {}
    for way in options.ways:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            rows = process.submit(run_queries, options, way).result()
        exact = rows if way == "exact" else exact
        for length, (median, worst, peak, *means) in rows.items():
            ratio = f"{exact[length][0] / median:.1f}× exact; " if exact and way != "exact" else ""
            times = f"median {1000 * median:.1f} ms, worst {1000 * worst:.0f} ms"
            scores = "; ".join(f"{name} {mean:.3f}" for name, mean in zip(_SCORES, means, strict=True))
            report(f"{way}, {length}", f"{times}; {ratio}peak {peak:.0f} MB; {scores}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=["build", "measure"])
    parser.add_argument("home", type=absolute)
    parser.add_argument("needles", type=absolute)
    parser.add_argument("others", type=Path, nargs="*", help="folders of other music, for build")
    parser.add_argument("--hours", type=float, default=110)
    parser.add_argument("--ways", nargs="+", choices=WAYS, default=list(WAYS))
    parser.add_argument("--lengths", nargs="+", default=["20s", "10s"])
    parser.add_argument("--every", type=int, default=1, help="run only every so manyth query")
    options = parser.parse_args()
    (build if options.step == "build" else measure)(options)


if __name__ == "__main__":
    main()
