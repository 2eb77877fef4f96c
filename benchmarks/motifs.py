"""The search for motifs in notation: its precision against analysts' places, and its speed in many scores.

python -m benchmarks.motifs precision FOLDER     with queries.csv (id, file, score) and relevant.csv (query, start, end)
python -m benchmarks.motifs speed HOME FOLDER    any scores; the first run reads them
"""

import argparse
import csv
import resource
import time
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import milliseconds, report, seconds_for
from mirviewer.common.times import Span
from mirviewer.library.home import Home, keep_compiled_code_in
from mirviewer.library.library import Library
from mirviewer.score.motifs.collection import load_textures, scan_scores
from mirviewer.score.motifs.motif import FORMS, Motif, motif_in
from mirviewer.score.motifs.returns import Return
from mirviewer.score.motifs.search import search
from mirviewer.score.motifs.texture import Texture, texture_of
from mirviewer.score.process import Engraver
from mirviewer.score.reading.files import read_motif, read_score
from mirviewer.score.searching.query import note_query

_TOP = 100
_MOTIFS = (
    "M:2/4 L:1/8 K:Cm z GGG | E4",
    "M:4/4 L:1/4 K:C C D F E",
    "M:4/4 L:1/8 K:F C2 | F5 EFA | cf f4 ed | cfGA",
    "M:4/4 L:1/16 K:Cm z2 c=B c2G2 A2cB c2d2 | G2c=B c2d2 FG A4 GF | E4",
)


def average_precision(returns: list[Return], wanted: list[Span]) -> float:
    """A place is right if it shares half of what it and an analyst's cover."""
    left, precisions = list(wanted), list[float]()
    for rank, found in enumerate(returns, 1):
        start, end = found.start_quarters, found.end_quarters
        if near := [(a, b) for a, b in left if min(b, end) - max(a, start) >= (max(b, end) - min(a, start)) / 2]:
            left.remove(near[0])
            precisions.append((len(precisions) + 1) / rank)
    return sum(precisions) / min(len(wanted), _TOP)


def precision(folder: Path) -> None:
    def rows(name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((folder / name).read_text(encoding="utf-8").splitlines()))

    wanted, textures = defaultdict(list), dict[str, Texture]()
    for row in rows("relevant.csv"):
        wanted[row["query"]].append((float(row["start"]), float(row["end"])))
    halves, seconds, sure = defaultdict(list), [], defaultdict(list)
    with Engraver() as engraver:
        for row in rows("queries.csv"):
            if row["score"] not in textures:
                textures[row["score"]] = texture_of(read_score(folder / row["score"], engraver=engraver))
            motif = motif_in(note_query(read_score(folder / row["file"], engraver=engraver)))
            began, returns = time.perf_counter(), search(motif, [textures[row["score"]]], top=_TOP).returns
            seconds.append(time.perf_counter() - began)
            halves[len(textures) % 2].append(average_precision(returns, wanted[row["id"]]))
            for each in returns:
                sure[each.is_doubtful].append(average_precision([each], wanted[row["id"]]) > 0)
    report("MAP", f"{np.mean([*halves[0], *halves[1]]):.3f}")
    report("in every second score; in the others", f"{np.mean(halves[1]):.3f}; {np.mean(halves[0]):.3f}")
    report("the analysts' among the sure; the doubtful", f"{np.mean(sure[False]):.0%}; {np.mean(sure[True]):.0%}")
    report("one movement", milliseconds(seconds[1:]))


def speed(home: Path, folder: Path) -> None:
    def scan_load_and_search(motif: Motif, forms: tuple[str, ...]) -> None:
        search(motif, load_textures(library, scan_scores([folder]).files)[0], [e for e in FORMS if e in forms])

    keep_compiled_code_in(Home.at(home))
    motifs = [motif_in(note_query(read_motif(text))) for text in _MOTIFS]
    with Library(Home.at(home), print) as library:
        began, (textures, unread) = time.perf_counter(), load_textures(library, scan_scores([folder]).files)
        report("loading", f"{time.perf_counter() - began:.1f} s")
        report("scores; notes; unread", f"{len(textures):,}; {sum(len(e.notes) for e in textures):,}; {len(unread)}")
        del textures
        scan_load_and_search(motifs[0], ("plain",))
        for forms in (("plain",), tuple(FORMS)):
            seconds = [seconds_for(partial(scan_load_and_search, motif, forms)) for motif in motifs]
            report(", ".join(forms), milliseconds(seconds))
    report("peak memory", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=("precision", "speed"))
    parser.add_argument("paths", nargs="+", type=Path)
    options = parser.parse_args()
    precision(*options.paths) if options.part == "precision" else speed(*options.paths)


if __name__ == "__main__":
    main()
