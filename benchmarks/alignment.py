"""How exactly hits are aligned with their queries, at the annotated beats of a folder.

The folder is laid out as for `benchmarks.retrieval`. Beside each recording lies a `.beats` file with seconds in its
first column; those of one work count the same beats. The hits aligned are the search's own.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.common import milliseconds, report
from benchmarks.retrieval import is_same_passage, read_relevant
from mirviewer.cli.queries import read_queries
from mirviewer.common.arrays import Doubles
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute
from mirviewer.library.library import Library
from mirviewer.library.search.alignment import align
from mirviewer.library.search.hits import Alignment
from mirviewer.library.search.passages import search


def beat_errors(alignment: Alignment, query_file: Path, hit_file: Path) -> tuple[Doubles, Doubles]:
    """Of the beats' times in seconds, and of their lengths as a share."""
    ours, theirs = (np.loadtxt(file.with_suffix(".beats"), usecols=0) for file in (query_file, hit_file))
    inside = np.flatnonzero((ours >= alignment.query_times[0]) & (ours <= alignment.query_times[-1]))
    inside = inside[inside < len(theirs)]
    mapped = np.interp(ours[inside], alignment.query_times, alignment.hit_times)
    return np.abs(mapped - theirs[inside]), np.abs(np.diff(mapped) / np.diff(theirs[inside]) - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=absolute)
    parser.add_argument("--group", default="20s", help="the ending of the queries' ids; default: 20s")
    options = parser.parse_args()
    relevant, choice = read_relevant(options.folder), choose_feature()
    errors, seconds = [], []
    with Library(Home.default(), print) as library:
        for query in read_queries(options.folder / "queries.csv"):
            if not query.id.endswith(f"-{options.group}"):
                continue
            source = library.analyse(query.file, choice)
            for passage in relevant[query.id]:
                corpus = library.corpus([library.prepare(passage.file, choice)], choice)
                result = search(source, query.start, query.end, corpus)
                if hit := next((each for each in result.hits if is_same_passage(each, passage)), None):
                    began = time.perf_counter()
                    alignment = align(result.query, hit)
                    seconds.append(time.perf_counter() - began)
                    errors.append(beat_errors(alignment, query.file, hit.file))
    times, lengths = (np.concatenate(each) for each in zip(*errors, strict=True))
    report("pairs, beats", f"{len(errors)}, {len(times)}")
    report("error at the beats", f"median {1000 * np.median(times):.0f} ms, mean {1000 * times.mean():.0f} ms")
    report("within 50, 100, 250 ms", ", ".join(f"{np.mean(times <= limit):.1%}" for limit in (0.05, 0.1, 0.25)))
    report("error of a beat's length", f"median {np.median(lengths):.1%}")
    report("time per pair", milliseconds(seconds[1:] or seconds))


if __name__ == "__main__":
    main()
