"""Finding works: precision and recall of pairs against the folders, and the time from nothing and for one more.

`folders` takes folders with a subfolder for each work; files outside these, or in one named "other", play none.
`archive` takes the first hours of a library made by `benchmarks.archive build`, and judges the pairs with a needle.
"""

import argparse
import time
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, combinations
from pathlib import Path
from unittest.mock import patch
from uuid import uuid4

from threadpoolctl import threadpool_limits

from benchmarks.common import report
from mirviewer.common.times import format_total
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.works.finding import shared_passages
from mirviewer.works.finding.works import find_works
from mirviewer.works.model import Work


def measure(library: Library, recordings: Sequence[Recording], work_of: dict[Path, str]) -> None:
    def timed(name: str, some: Sequence[Recording]) -> list[Work]:
        began, used = time.perf_counter(), time.process_time()
        works = find_works(library, some)
        report(name, f"{time.perf_counter() - began:.1f} s, {time.process_time() - used:.1f} s of CPU")
        return works

    size = f"{len(recordings):,} recordings, {format_total(sum(each.duration for each in recordings))}"
    with patch.object(shared_passages, "_REVISION", uuid4().hex):  # so that nothing is remembered
        timed(size, recordings[1:])
        timed("one more", recordings)
        works = timed("again", recordings)
    found = {pair for work in works for pair in combinations(sorted({m.recording.path for m in work.members}), 2)}
    judged = {pair for pair in found if pair[0] in work_of or pair[1] in work_of}
    players = defaultdict(list)
    for path, name in sorted(work_of.items()):
        players[name].append(path)
    true = {pair for paths in players.values() for pair in combinations(paths, 2)}
    right = len(judged & true)
    report("precision; recall", f"{right / max(1, len(judged)):.3f}; {right / max(1, len(true)):.3f} of {len(true)}")
    for one, other in sorted(judged - true)[:10]:
        report("wrong", " + ".join("/".join(path.parts[-2:]) for path in (one, other)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=["folders", "archive"])
    parser.add_argument("home", type=absolute)
    parser.add_argument("folders", type=absolute, nargs="+", help="for an archive, that of its needles")
    parser.add_argument("--hours", type=float, nargs="+", default=[10, 110])
    options, choice = parser.parse_args(), choose_feature()
    threadpool_limits(1)
    files = scan(options.folders).files
    alone = [each for each in files if each.parent in options.folders or each.parent.name == "other"]
    work_of = {each: str(each) if each in alone else each.parent.name for each in files}
    with Library(Home.at(options.home), print) as library:
        needles = [each for each in library.prepare_all(files, choice) if isinstance(each, Recording)]
        if options.kind == "folders":
            measure(library, needles, work_of)
            return
        known = (each.recording for each in library.searchable(library.collection.files(), choice))
        recordings = needles + sorted((e for e in known if e.path not in work_of), key=lambda each: each.fingerprint)
        totals = list(accumulate(each.duration for each in recordings))
        for hours in options.hours:
            measure(library, recordings[: sum(total <= 3600 * hours for total in totals)], work_of)


if __name__ == "__main__":
    main()
