"""mirviewer works"""

import argparse
import math
from collections.abc import Sequence

from mirviewer.cli import work_table
from mirviewer.cli.follow import hold_as_json
from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.output import print_json, print_table, progress_bar, report
from mirviewer.common.errors import printable
from mirviewer.common.times import format_span
from mirviewer.features.catalogue import choose_feature
from mirviewer.publishing.work_table import unit_name
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.comparing.statistics import statistics_of_passage
from mirviewer.works.model import Member, Work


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
        compared = (
            work_table.write_table(study, works, recordings, options)
            if options.csv
            else [(work, None) for work in works]
        )
    if options.json:
        print_json([_described(work) | (_tempi(comparison) if comparison else {}) for work, comparison in compared])
    elif compared:
        _print(compared)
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


def _tempi(comparison: Comparison) -> dict[str, object]:
    whole = statistics_of_passage(comparison, 0, len(comparison.axis))
    tempi = [
        {
            "file": str(member.recording.path),
            "tempo": round(float(tempo), 2) if math.isfinite(tempo := whole.tempo[row, 0]) else None,
            "caveat": whole.shared[0].caveat(row) or None,
            "holds": [hold_as_json(each) for each in whole.holds.get((row, 0), ())],
        }
        for row, member in enumerate(comparison.members)
    ]
    copies = [
        {"file": str(each.recording.path), "of": str(of.recording.path)} for each, of in comparison.originals.items()
    ]
    return {
        "shared_bars": whole.shared[0].text,
        "tempo_unit": unit_name(comparison) or "%",
        "tempi": tempi,
        "copies": copies,
    }


def _tempo_words(comparison: Comparison) -> dict[Member, str]:
    whole, words = statistics_of_passage(comparison, 0, len(comparison.axis)), {}
    for row, member in enumerate(comparison.members):
        if math.isfinite(tempo := whole.tempo[row, 0]):
            words[member] = (
                f"{comparison.axis.describe_tempo(tempo)}, {whole.shared[0].caveat(row) or whole.shared[0].text}"
            )
    return words | {each: f"see {printable(of.recording.path.name)}" for each, of in comparison.originals.items()}


def _print(compared: Sequence[tuple[Work, Comparison | None]]) -> None:
    rows = []
    for work, comparison in compared:
        tempi = _tempo_words(comparison) if comparison else {}
        for number, each in enumerate(work.members):
            place = format_span(each.start, each.end), printable(each.recording.path)
            rows.append(("" if number else work.name, *place, tempi.get(each, "")))
    columns = 4 if any(comparison for _, comparison in compared) else 3
    print_table(("work", "time", "recording", "mean tempo")[:columns], [row[:columns] for row in rows])
