"""Every feature side by side: how well it finds passages, how fast it is extracted and how large it is.

`folder` is annotated as for benchmarks.retrieval. `--toolbox` names a folder with one WAV file and the CENS that the
MATLAB Chroma Toolbox made of it, as features-CT-CENS_WINDOW-STEP.mat.
"""

import argparse
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import cached_property
from pathlib import Path

import numpy as np
import scipy.io
from threadpoolctl import threadpool_limits

from benchmarks.common import report
from benchmarks.retrieval import read_relevant, score
from mirviewer.audio.excerpts import Excerpt
from mirviewer.cli.queries import ListedQuery, read_queries
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import FEATURES, FeatureChoice, choose_feature
from mirviewer.features.notes import PIANO_PITCHES
from mirviewer.library.cache.search_index import SearchIndex
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.recording import Analysed, Recording, comparable
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.passages import search

_BULKY_BYTES_PER_SECOND = 10_000
_TIMED_FILES = 3


class DecodedOnce(Analysis):
    def excerpts(self) -> Iterator[Excerpt]:
        return iter(self._decoded)

    @cached_property
    def _decoded(self) -> list[Excerpt]:
        return list(super().excerpts())


def compare_with_toolbox(folder: Path) -> None:
    analysis = DecodedOnce(next(folder.glob("*.wav")), tuning_hz=440)
    for file in sorted(folder.glob("*CENS_*.mat")):
        window, step = file.stem.rpartition("_")[2].split("-")
        expected = scipy.io.loadmat(file)["f_CENS"]
        for name in ("cens-filterbank", "cens"):
            choice = choose_feature(name, {"window": window, "step": step})
            values = choice.kind.compute(analysis, choice.settings).values
            frames = min(values.shape[1], expected.shape[1])
            cosines = (values[:, :frames] * expected[:, :frames]).sum(axis=0)
            report(f"{name} {window}/{step}, mean cosine with the toolbox", f"{cosines.mean():.4f}")


def analyse(files: Sequence[Path], choices: Sequence[FeatureChoice]) -> dict[FeatureChoice, dict[Path, Analysed]]:
    """Past the library, whose budgets a comparison of everything may exceed."""
    collections: dict[FeatureChoice, dict[Path, Analysed]] = defaultdict(dict)
    for file in files:
        analysis = DecodedOnce(file)
        tuning_hz, info = analysis.tuning_hz, analysis.info
        sound = (info.duration, info.sample_rate, info.channels, info.tags)
        recording = Recording(file, str(file), *sound, tuning_hz, None, "")
        for choice in choices:
            collections[choice][file] = Analysed(recording, choice.kind.compute(analysis, choice.settings))
    return collections


def times_real_time(recordings: Sequence[Recording], choice: FeatureChoice) -> float:
    """By CPU time, from the file on, with the tuning known."""
    began = time.process_time()
    for recording in recordings:
        choice.kind.compute(Analysis(recording.path, estimate_hz=recording.tuning_hz), choice.settings)
    return sum(recording.duration for recording in recordings) / (time.process_time() - began)


def query_groups(folder: Path) -> dict[str, list[ListedQuery]]:
    """By length, which ends the id."""
    groups = defaultdict(list)
    for query in read_queries(folder / "queries.csv"):
        groups[query.id.rpartition("-")[2]].append(query)
    return groups


def mean_average_precision(
    folder: Path, queries: Sequence[ListedQuery], collection: dict[Path, Analysed], choice: FeatureChoice
) -> float:
    relevant = read_relevant(folder)
    precisions = []
    with tempfile.TemporaryDirectory() as place, closing(SearchIndex(Path(place), print)) as index:
        for each in collection.values():
            no_notes = np.zeros((each.feature.values.shape[1], len(PIANO_PITCHES)), np.uint8)
            index.store_of(choice).put(each.recording, comparable(each, choice.kind), no_notes)
        corpus = Corpus(index, [each.recording for each in collection.values()], choice)
        for query in queries:
            hits = search(collection[query.file], query.start, query.end, corpus, by_notes=False).hits
            precisions += score(query, hits, relevant[query.id])["MAP"]
    return statistics.mean(precisions)


def compare_features(folder: Path, names: Sequence[str], every: int, bulky_every: int) -> None:
    groups = query_groups(folder)
    report("", f"MAP at {' / '.join(groups)}; queries of each; times real time; MB per hour")
    for choice, collection in analyse(scan([folder]).files, [choose_feature(name) for name in names]).items():
        stride = bulky_every if choice.bytes_per_second > _BULKY_BYTES_PER_SECOND else every
        samples = [queries[::stride] for queries in groups.values()]
        figures = " / ".join(f"{mean_average_precision(folder, each, collection, choice):.2f}" for each in samples)
        speed = times_real_time([each.recording for each in collection.values()][:_TIMED_FILES], choice)
        report(choice.name, f"{figures}; {len(samples[0])}; {speed:.0f}; {choice.bytes_per_second * 3600 / 1e6:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=absolute, nargs="?")
    parser.add_argument("--toolbox", type=absolute, metavar="FOLDER")
    parser.add_argument("--features", nargs="+", choices=FEATURES, default=list(FEATURES), metavar="NAME")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use each Nth query of every length")
    parser.add_argument("--bulky-every", type=int, metavar="N", help="the same for the spectrum; default: 3 × --every")
    options = parser.parse_args()
    if not options.folder and not options.toolbox:
        parser.error("give a folder, --toolbox, or both")
    with threadpool_limits(1):
        if options.toolbox:
            compare_with_toolbox(options.toolbox)
        if options.folder:
            compare_features(options.folder, options.features, options.every, options.bulky_every or 3 * options.every)


if __name__ == "__main__":
    main()
