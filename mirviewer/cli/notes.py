"""mirviewer notes"""

import argparse
import math
from pathlib import Path
from typing import Any

from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.options import add_passage_options, check_export
from mirviewer.cli.output import print_json, print_table, report
from mirviewer.common.arrays import Integers
from mirviewer.common.errors import printable
from mirviewer.common.progress import Progress, part_of
from mirviewer.common.times import format_time
from mirviewer.library.importing.scan import absolute
from mirviewer.publishing.note_table import note_fields, write_note_table
from mirviewer.score.notes.choosing import NoteChoice
from mirviewer.score.notes.measurements import Doubt
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.quantities import QUANTITIES
from mirviewer.score.searching.query import note_query

_PRINTED = [QUANTITIES[name] for name in ("timing", "loudness", "intonation", "vibrato_hz", "vibrato_cents")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("score", type=absolute, metavar="SCORE", help="MusicXML, .mxl, MEI, Humdrum, ABC or MIDI")
    parser.add_argument("paths", nargs="+", metavar="RECORDING", help="recordings or folders")
    add_passage_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--csv", type=absolute, metavar="OUT.csv", help="also write a table with a row for each note")


def run(options: argparse.Namespace) -> int:
    check_export("--csv", options.csv, ".csv")
    with open_study(options) as study:
        score = study.score(options.score)
        query, work = note_query(score, bars=options.bars, parts=tuple(options.part)), Import(options.paths)

        def measure(path: Path, progress: Progress) -> tuple[PerformedNotes, Integers]:
            recording = study.recording(path, part_of(progress, 0, 0.1))
            notes = study.notes(score, recording, part_of(progress, 0.1, 1))
            other_music = f"it does not play {printable(options.score.name)}" * (not len(notes))
            for remark in filter(None, (recording.warning, other_music)):
                report(f"{printable(path)}: {remark}")
            return notes, NoteChoice(query.staves, query.start, query.end).among(notes)

        performances = work.each(measure)
        if options.csv:
            write_note_table(options.csv, performances, study.project.tags)
    if options.json:
        print_json([_as_json(*each) for each in performances])
    else:
        for each in performances:
            _print(*each)
    return work.status


def _as_json(notes: PerformedNotes, chosen: Integers) -> dict[str, Any]:
    fields = [note_fields(notes, note) for note in chosen.tolist()]
    return {"file": str(notes.recording.path), "tuning_hz": notes.recording.tuning_hz, "notes": fields}


def _print(notes: PerformedNotes, chosen: Integers) -> None:
    print(f"{printable(notes.recording.path)}: A = {notes.recording.tuning_hz:.1f} Hz")
    columns = [(each, each.values(notes)) for each in _PRINTED]
    rows = [
        [
            *(printable(notes.measures[note].bar), f"{round(notes.beats[note], 2):g}", str(notes.passes[note])),
            *(printable(notes.score.parts[notes.played.staves[note]]), notes.name(note)),
            format_time(notes.starts[note], 3),
            *("" if math.isnan(values[note]) else each.described(values[note]) for each, values in columns),
            ", ".join(filter(None, ["corrected" * bool(notes.is_corrected[note]), Doubt(notes.doubts[note]).words])),
        ]
        for note in chosen.tolist()
    ]
    if rows:
        print_table(
            ["bar", "beat", "pass", "part", "note", "time", *(each.title.lower() for each in _PRINTED), ""], rows
        )
    print()
