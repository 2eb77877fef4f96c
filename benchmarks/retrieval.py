"""How well passages are found, and how honest the verdicts are, on an annotated folder.

The folder holds one subfolder per work, `queries.csv` (id, file, start, end; the id ends in "-GROUP") and
`relevant.csv` (query, file, start, end, shift). A hit is right if it overlaps a relevant passage by at least half of
their union. Repeats within a work are not annotated, so other hits in the query's work count neither way.
"""

import argparse
import math
import statistics
import tempfile
from collections import defaultdict
from pathlib import Path

from benchmarks.common import report
from mirviewer.cli.options import add_feature_options, chosen_feature
from mirviewer.cli.queries import ListedQuery, read_queries
from mirviewer.common.tables import read_table
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import Hit, Passage
from mirviewer.library.search.methods import CODEBOOKS, METHODS
from mirviewer.library.search.passages import search


def is_same_passage(one: Passage, other: Passage) -> bool:
    shared = min(one.end, other.end) - max(one.start, other.start)
    return one.file == other.file and shared >= (max(one.end, other.end) - min(one.start, other.start)) / 2


def score(query: ListedQuery, hits: list[Hit], relevant: dict[Passage, int | None]) -> dict[str, list[float]]:
    missing = dict(relevant)
    right: list[Hit] = []
    wrong: list[Hit] = []
    precisions, shifts, tempi = [], [], []
    for hit in hits:
        if passage := next((each for each in missing if is_same_passage(hit, each)), None):
            right.append(hit)
            precisions.append(len(right) / (len(right) + len(wrong)))
            if (shift := missing.pop(passage)) is not None:
                shifts.append(float((hit.shift - shift) % 12 == 0))
            if query.end:
                error = hit.tempo_ratio * (passage.end - passage.start) / (query.end - (query.start or 0))
                tempi.append(float(abs(math.log(error)) <= 0.03))
        elif hit.file.parent != query.file.parent:
            wrong.append(hit)
    return {
        "MAP": [sum(precisions) / len(relevant)],
        "shift right": shifts,
        "tempo within 3 %": tempi,
        "relevant passages called clear": [sum(hit.verdict == "clear" for hit in right) / len(relevant)],
        "queries with another work called clear": [float(any(hit.verdict == "clear" for hit in wrong))],
    }


def read_relevant(folder: Path, name: str = "relevant.csv") -> dict[str, dict[Passage, int | None]]:
    """By query id, the relevant passages and their shifts."""
    relevant: dict[str, dict[Passage, int | None]] = defaultdict(dict)
    for row in read_table(folder / name, ["query", "file", "start", "end", "shift"]):
        passage = Passage(folder / row.cells["file"], float(row.cells["start"]), float(row.cells["end"]))
        relevant[row.cells["query"]][passage] = int(row.cells["shift"]) if row.cells["shift"] else None
    return relevant


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=absolute)
    parser.add_argument("--first-stage", action="store_true", help="do not rank short queries' hits again by notes")
    parser.add_argument("--method", choices=METHODS, default="auto")
    parser.add_argument("--codebook", choices=CODEBOOKS, default="notes")
    add_feature_options(parser)
    options = parser.parse_args()
    folder, choice = options.folder, chosen_feature(options)
    relevant = read_relevant(folder)
    figures: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as home, Library(Home.at(Path(home)), print) as library:
        outcomes = library.prepare_all(scan([folder]).files, choice)
        corpus = library.corpus([each for each in outcomes if isinstance(each, Recording)], choice)
        for query in read_queries(folder / "queries.csv"):
            source = library.analyse(query.file, choice)
            rules = {"by_notes": not options.first_stage, "method": options.method, "codebook": options.codebook}
            hits = search(source, query.start, query.end, corpus, **rules).hits
            for name, values in score(query, hits, relevant[query.id]).items():
                for group in ("all", query.id.rpartition("-")[2]):
                    figures[name][group] += values
    for name, groups in figures.items():
        means = [f"{group} {statistics.mean(values):.3f}" for group, values in groups.items() if values]
        report(name, "   ".join(means) or "nothing to measure")


if __name__ == "__main__":
    main()
