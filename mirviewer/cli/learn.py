"""mirviewer learn"""

import argparse
from pathlib import Path
from typing import Any

from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.describing import Describer
from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.options import check_export
from mirviewer.cli.output import print_json, print_table, progress_bar, report
from mirviewer.common.errors import printable
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.project.label_sources import labels_from_folders, read_labels, write_labels
from mirviewer.project.labels import labelling, labels_in, suggest
from mirviewer.project.study import Study
from mirviewer.similar.codes import CODES, DEFAULT_CODE
from mirviewer.similar.labels import KINDS, Labels
from mirviewer.similar.suggesting import Learned, learn_labels


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="recordings or folders, labelled or not")
    parser.add_argument("--what", type=str.lower, choices=KINDS, default="dance", help="default: dance")
    parser.add_argument(
        "--code",
        type=str.lower,
        choices=CODES,
        default=DEFAULT_CODE,
        help=f"of the rhythm: principal components or a restricted Boltzmann machine; default: {DEFAULT_CODE}",
    )
    source = parser.add_mutually_exclusive_group()
    source.add_argument(
        "--labels",
        type=Path,
        metavar="TABLE.csv",
        help=f"with the columns file and any of {', '.join(KINDS)}; default: the labels in the library",
    )
    source.add_argument("--folders", action="store_true", help="the name of each recording's folder is its label")
    parser.add_argument(
        "--for", dest="others", nargs="+", default=[], metavar="PATH", help="recordings whose folders are not labels"
    )
    parser.add_argument("--keep", action="store_true", help="store these labels and the suggestions in the library")
    parser.add_argument("--out", type=Path, metavar="OUT.csv", help="write the labels and the suggestions as a table")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    check_export("--out", options.out, ".csv")
    if options.out and options.labels and absolute(options.out) == absolute(options.labels):
        raise wrong_call("--out names the table of labels itself")
    if options.keep and (options.automatic or options.workspace):
        raise wrong_call("--keep stores in your collection, so it goes with neither --automatic nor --workspace")
    kind, work = options.what, Import([*options.paths, *options.others])
    with open_study(options) as study:
        described = work.each(Describer(study.library))
        recordings = [recording for recording, _ in described]
        if not recordings:
            return 1
        labels = _labels(options, recordings, study)
        descriptions = {recording.id: description for recording, description in described}
        with progress_bar("Learning") as progress:
            learned = learn_labels(kind, recordings, descriptions, labels, progress, code=options.code)
        if options.keep:
            suggest(study.project, kind, learned.suggestions)
            study.project.sync()
    if options.out:
        write_labels(options.out, recordings, labels, {each: {} for each in KINDS} | {kind: learned.suggestions})
    for note in learned.verdict.notes:
        report(note)
    if options.json:
        print_json(_as_json(learned, recordings))
    else:
        _print(learned, recordings)
    return work.status


def _labels(options: argparse.Namespace, recordings: list[Recording], study: Study) -> Labels:
    if not (options.labels or options.folders):
        return labels_in(study.project)
    if options.labels:
        reading = read_labels(options.labels, recordings)
    else:
        others = {absolute(path) for path in options.others}
        sorted_ones = [each for each in recordings if others.isdisjoint((each.path, *each.path.parents))]
        reading = labels_from_folders(sorted_ones, options.what)
    for problem in filter(None, [*reading.problems, reading.doubt]):
        report(f"{printable(options.labels)}: {problem}" if options.labels else problem)
    if options.keep:
        known = labels_in(study.project)  # as in the window, a folder's name does not replace a label
        kept = (each for each in reading.labels if options.labels or each.recording.id not in known[each.kind])
        study.correct(labelling(study.project, kept))
    labels: Labels = {kind: {} for kind in KINDS}
    spellings: dict[str, str] = {}
    for each in reading.labels:
        labels[each.kind][each.recording.id] = spellings.setdefault(str(each.value).casefold(), str(each.value))
    return labels


def _as_json(learned: Learned, recordings: list[Recording]) -> dict[str, Any]:
    verdict, trials = learned.verdict, {trial.key: trial for trial in learned.verdict.trials}
    return {
        "what": verdict.kind,
        "code": learned.code,
        "accuracy": round(verdict.accuracy, 4),
        "untrained_accuracy": round(verdict.untrained_accuracy, 4),
        "folds": verdict.folds,
        "confusion": {"rows": verdict.rows, "columns": verdict.columns, "counts": verdict.confusion},
        "examples": [
            {"file": str(each.path), "label": trial.label, "answer": trial.answer}
            for each in recordings
            if (trial := trials.get(each.id))
        ],
        "suggestions": [
            {"file": str(each.path), "label": learned.suggestions[each.id]}
            for each in recordings
            if each.id in learned.suggestions
        ],
    }


def _print(learned: Learned, recordings: list[Recording]) -> None:
    verdict, suggestions = learned.verdict, learned.suggestions
    print(f"{verdict.summary}\n")
    rows = [[name, *map(str, counts)] for name, counts in zip(verdict.rows, verdict.confusion, strict=True)]
    print_table(["label \\ answer", *verdict.columns], rows)
    if rows := [[suggestions[each.id], printable(each.path)] for each in recordings if each.id in suggestions]:
        print()
        print_table(["suggested", "file"], rows)
