"""mirviewer index"""

import argparse

from mirviewer.cli.importing import Import, open_library
from mirviewer.cli.options import add_feature_options, chosen_feature
from mirviewer.cli.output import print_json
from mirviewer.times import format_total
from mirviewer.words import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="recordings or folders")
    add_feature_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    choice = chosen_feature(options)
    work = Import(options.paths)
    with open_library() as library:
        durations = [each.recording.duration for each in work.run(library, choice)]
    if options.json:
        skipped = [{"file": str(problem.path), "cause": problem.cause} for problem in work.skipped]
        print_json({"recordings": len(durations), "duration": round(sum(durations), 3), "skipped": skipped})
    elif durations:
        note = f", {len(work.skipped)} skipped" if work.skipped else ""
        print(f"{counted(len(durations), 'recording')} ({format_total(sum(durations))}) ready to search{note}")
    return work.status
