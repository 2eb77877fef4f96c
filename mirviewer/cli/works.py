"""mirviewer works"""

import argparse
from collections.abc import Sequence

from mirviewer.cli import work_table
from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.output import print_json, print_table, progress_bar, report
from mirviewer.common.errors import printable
from mirviewer.common.times import format_span
from mirviewer.features.catalogue import choose_feature
from mirviewer.works.model import Work


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="recordings or folders")
    parser.add_argument("--json", action="store_true", help="print JSON")
    work_table.add_arguments(parser)


def run(options: argparse.Namespace) -> int:
    work_table.check_call(options)
    files = Import(options.paths)
    with open_study(options) as study:
        recordings = files.run(study.library, choose_feature())
        with progress_bar("Finding works") as progress:
            works = study.works(recordings, progress, alone=bool(options.csv))
        if options.csv:
            works = work_table.write_table(study, works, recordings, options)
    if options.json:
        print_json([_described(work) for work in works])
    elif works:
        _print(works)
    elif recordings:
        report("no two of these recordings play the same work")
    return files.status


def _described(work: Work) -> dict[str, object]:
    stretches = [
        {"file": str(each.recording.path), "start": round(each.start, 1), "end": round(each.end, 1)}
        for each in work.members
    ]
    files = list(dict.fromkeys(str(each.recording.path) for each in work.members))
    return {"name": work.name, "recordings": files, "stretches": stretches}


def _print(works: Sequence[Work]) -> None:
    rows = [
        ("" if number else work.name, format_span(each.start, each.end), printable(each.recording.path))
        for work in works
        for number, each in enumerate(work.members)
    ]
    print_table(("work", "time", "recording"), rows)
