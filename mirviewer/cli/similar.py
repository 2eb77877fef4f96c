"""mirviewer similar"""

import argparse
import math

from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.describing import Describer
from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.output import print_json, print_table, report
from mirviewer.common.errors import FileError, printable
from mirviewer.common.progress import no_progress
from mirviewer.library.importing.scan import absolute
from mirviewer.similar.description import ASPECTS, DEFAULT_WEIGHTS
from mirviewer.similar.space import Space

_TOP = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the recording whose neighbours are wanted")
    parser.add_argument("--in", dest="paths", nargs="+", required=True, metavar="PATH", help="recordings or folders")
    default = ",".join(aspect for aspect, weight in DEFAULT_WEIGHTS.items() if weight)
    parser.add_argument(
        "--by",
        type=_weights,
        default=default,
        metavar="ASPECTS",
        help=f"any of {','.join(ASPECTS)}, each with a weight if you like (rhythm=2,timbre); default: {default}",
    )
    parser.add_argument("--top", type=int, default=_TOP, metavar="K", help=f"how many to list; default: {_TOP}")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    if options.top < 1:
        raise wrong_call("--top must be at least 1")
    path = absolute(options.file)
    with open_study(options) as study:
        describe = Describer(study.library)
        query = describe(path, no_progress)  # fail before a long import
        work = Import(options.paths)
        others = [each for each in work.each(describe) if each[0].path.resolve() != path.resolve()]
    if not others:
        raise FileError(path, "there is no other recording to compare it with")
    if options.by.get("rhythm") and not query[1].rhythm.any():
        report(f"{printable(path)}: its sound is steady, so it has no rhythm to go by")
    found = Space([description for _, description in (*others, query)]).neighbours(len(others), options.by, options.top)
    if options.json:
        print_json(
            [
                {"file": str(others[each.row][0].path), "distance": round(each.distance, 4)}
                | {aspect: round(similarity, 4) for aspect, similarity in each.similarity.items()}
                for each in found
            ]
        )
    else:
        rows = [
            [
                str(rank),
                *(f"{100 * each.similarity[aspect]:.0f} %" for aspect in ASPECTS),
                printable(others[each.row][0].path),
            ]
            for rank, each in enumerate(found, 1)
        ]
        print_table(["rank", *ASPECTS, "file"], rows)
    return work.status


def _weights(text: str) -> dict[str, float]:
    weights = {}
    for part in text.split(","):
        aspect, _, number = (word.strip().lower() for word in part.partition("="))
        if aspect not in ASPECTS:
            raise argparse.ArgumentTypeError(f"'{aspect}' is not one of {', '.join(ASPECTS)}")
        try:
            weights[aspect] = float(number or 1)
        except ValueError:
            weights[aspect] = math.nan
    if not (all(0 <= weight <= 1e6 for weight in weights.values()) and any(weights.values())):
        raise argparse.ArgumentTypeError("weights are numbers from 0 to a million, and one must be above 0")
    return weights
