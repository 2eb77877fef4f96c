"""mirviewer follow"""

import argparse
import math
from pathlib import Path
from typing import Any

from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.options import check_export
from mirviewer.cli.output import print_json, print_table, report
from mirviewer.common.errors import printable
from mirviewer.common.progress import Progress, part_of
from mirviewer.common.times import format_time
from mirviewer.common.words import describe_shift, metronome_mark
from mirviewer.library.importing.scan import absolute
from mirviewer.publishing.bar_table import write_bar_table
from mirviewer.score.bar_map import Hold
from mirviewer.score.following.performance import Performance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", type=absolute, metavar="SCORE", help="MusicXML, .mxl, MEI, Humdrum, ABC or MIDI")
    parser.add_argument("paths", nargs="+", metavar="RECORDING", help="recordings or folders")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--csv", type=absolute, metavar="OUT.csv", help="also write a table with a row for each bar")


def run(options: argparse.Namespace) -> int:
    check_export("--csv", options.csv, ".csv")
    with open_study(options) as study:
        score, work = study.score(options.score), Import(options.paths)

        def follow(path: Path, progress: Progress) -> Performance:
            recording = study.recording(path, part_of(progress, 0, 0.3))
            if recording.warning:
                report(f"{printable(path)}: {recording.warning}")
            return study.performance(score, recording, part_of(progress, 0.3, 1))

        performances = work.each(follow)
    if options.csv:
        write_bar_table(options.csv, performances)
    if options.json:
        print_json([_as_json(each) for each in performances])
    else:
        for each in performances:
            _print(each)
    return work.status


def hold_as_json(hold: Hold) -> dict[str, Any]:
    return (
        {"kind": hold.kind, "bar": hold.bar, "pass": hold.pass_number, "time": round(hold.time, 3)}
        | {"end": round(hold.end, 3), "seconds": round(hold.seconds, 3)}
        | {"doubtful": hold.is_doubtful, "corrected": hold.is_corrected}
    )


def _as_json(performance: Performance) -> dict[str, Any]:
    bars = [
        {"time": round(bar.time, 3), "bar": bar.bar, "pass": bar.pass_number, "end": round(bar.end, 3)}
        | {"bpm": None if math.isnan(bar.bpm) else round(bar.bpm, 2), "beat": bar.beat, "held": round(bar.held, 3)}
        | {"doubtful": bar.is_doubtful, "corrected": bar.is_corrected}
        for bar in performance.bars
    ]
    movements = [{"name": e.name, "time": round(e.time, 3), "end": round(e.end, 3)} for e in performance.movements]
    beats = [round(time, 3) for time in performance.beats]
    return {
        "file": str(performance.file),
        "shift": performance.shift,
        "bars": bars,
        "beats": beats,
        "holds": list(map(hold_as_json, performance.holds)),
        "movements": movements,
        "account": performance.account,
    }


def _print(performance: Performance) -> None:
    key = f"; {describe_shift(performance.shift)}" if performance.bars else ""
    print(f"{printable(performance.file)}: {printable(performance.account)}{key}")
    if performance.bars:
        rows = [
            [
                printable(bar.bar),
                str(bar.pass_number),
                format_time(bar.time, 2),
                "" if math.isnan(bar.bpm) else metronome_mark(bar.bpm, bar.beat),
                ", ".join(
                    [str(each) for each in performance.holds if each.ends_in(bar.time, bar.end)]
                    + ["corrected"] * bar.is_corrected
                    + ["doubtful"] * bar.is_doubtful
                ),
            ]
            for bar in performance.bars
        ]
        print_table(["bar", "pass", "time", "tempo", ""], rows)
    print()
