"""mirviewer motif"""

import argparse
from typing import Any

from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.options import add_notes_options, check_export, explained, typed_motif
from mirviewer.cli.output import print_json, print_table, progress_bar, report
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.times import format_time
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.importing.scan import absolute
from mirviewer.project.motif_study import heard_returns, returns_in
from mirviewer.publishing.return_table import write_return_table
from mirviewer.score.motifs.collection import scan_scores
from mirviewer.score.motifs.motif import FORMS, Form, checked_forms, motif_in
from mirviewer.score.motifs.returns import NOT_EXHAUSTIVE, Return
from mirviewer.score.searching.query import note_query


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", type=absolute, metavar="SCORE", help="the score that holds the motif")
    add_notes_options(parser)
    parser.add_argument(
        "--in", dest="paths", nargs="+", action="extend", required=True, metavar="SCORES", help="scores or folders"
    )
    parser.add_argument("--forms", type=_forms, default=("plain",), help=f"separated by commas. {explained(FORMS)}")
    parser.add_argument(
        "--recordings", nargs="+", action="extend", metavar="PATH", help="also say where these play each return"
    )
    parser.add_argument("--top", type=int, default=100, metavar="K", help="default: 100")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--csv", type=absolute, metavar="OUT.csv", help="also write the returns as a table")


def run(options: argparse.Namespace) -> int:
    _check(options)
    scores = scan_scores(options.paths)
    if not scores.files and not scores.problems:
        raise MirviewerError(f"{', '.join(map(printable, scores.folders))}: no scores found")
    sound = Import(options.recordings) if options.recordings else None
    with open_study(options) as study:
        source = study.score(options.file) if options.file else typed_motif(study, options)
        motif = motif_in(note_query(source, bars=options.bars, parts=tuple(options.part)))
        with progress_bar("Reading the scores", delay=1) as progress:
            found, unread = returns_in(study, motif, scores.files, options.forms, options.top, progress)
        for problem in (problems := [*scores.problems, *unread]):
            report(problem)
        returns = found.returns
        if sound:
            recordings = sound.run(study.library, choose_feature())
            with progress_bar("Following the scores", delay=1) as progress:
                returns = heard_returns(study, returns, recordings, progress)
    if not found.is_exhaustive:
        report(NOT_EXHAUSTIVE)
    if options.csv:
        write_return_table(options.csv, returns)
    if options.json:
        print_json(list(map(_as_json, returns)))
    else:
        _print(returns, with_titles=len(scores.files) > 1)
    named = set(map(absolute, options.paths))
    is_unusable = len(unread) == len(scores.files) or any(each.path in named for each in problems)
    return int(is_unusable or bool(sound and sound.status))


def _forms(text: str) -> tuple[Form, ...]:
    try:
        return checked_forms(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _check(options: argparse.Namespace) -> None:
    if (options.file is None) == (options.notes is None):
        raise wrong_call("give either SCORE or --notes")
    if options.notation and options.notes is None:
        raise wrong_call("--notation goes with --notes")
    if (options.bars or options.part) and not options.file:
        raise wrong_call("--bars and --part go with SCORE")
    if options.top < 1:
        raise wrong_call("--top must be at least 1")
    check_export("--csv", options.csv, ".csv")


def _as_json(found: Return) -> dict[str, Any]:
    names = ("title", "start_quarters", "end_quarters", "bar", "beat", "part", "staff", "shift", "form", "note_values")
    heard = [
        {"file": str(file), "start": round(start, 3), "end": round(end, 3), "pass": number, "doubtful": is_doubtful}
        for file, start, end, number, is_doubtful in found.heard
    ]
    return (
        {"score": str(found.score)}
        | {name: getattr(found, name) for name in (*names, "likeness", "difference", "doubled_by", "is_query")}
        | {"doubtful": found.is_doubtful, "corrected": found.is_corrected, "heard": heard}
    )


def _print(returns: list[Return], *, with_titles: bool) -> None:
    if not returns:
        print("The motif does not come back. Try fewer notes, or other --forms.")
        return
    columns = {
        "rank": [str(rank) for rank in range(1, len(returns) + 1)],
        "score": [each.title * with_titles for each in returns],
        "place": [each.place for each in returns],
        "part": [each.part_name for each in returns],
        "likeness": [each.rating for each in returns],
        "how it differs": [each.difference for each in returns],
        "heard": ["; ".join(f"{e.file.stem} {format_time(e.start, 1)}" for e in each.heard) for each in returns],
    }
    shown = {name: list(map(printable, cells)) for name, cells in columns.items() if any(cells)}
    print_table(list(shown), list(zip(*shown.values(), strict=True)))
