"""The table of `mirviewer works --csv`."""

import argparse
from collections.abc import Sequence

from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.options import check_export
from mirviewer.cli.output import progress_bar, report
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.progress import part_of
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.project.study import Study
from mirviewer.publishing.tidy import Row
from mirviewer.publishing.work_table import work_rows, write_work_table
from mirviewer.works.comparing.axis import LEVELS
from mirviewer.works.comparing.comparison import Comparison
from mirviewer.works.model import Work


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--csv", type=absolute, metavar="OUT.csv", help="also write each performance's tempo and loudness"
    )
    parser.add_argument(
        "--score", type=absolute, help="for the table's bars; default: a linked score or a numbered layer"
    )
    parser.add_argument("--by", choices=LEVELS, help="what a row of the table stands for; default: bar")
    parser.add_argument("--first-time", action="store_true", help="leave out bars that are played again")


def check_call(options: argparse.Namespace) -> None:
    if not options.csv and (options.score or options.by or options.first_time):
        raise wrong_call("--score, --by and --first-time go with --csv")
    check_export("--csv", options.csv, ".csv")


def write_table(
    study: Study, works: list[Work], recordings: Sequence[Recording], options: argparse.Namespace
) -> list[tuple[Work, Comparison | None]]:
    """With a score, of the works that play it. Raises `MirviewerError` if that leaves none.

    Gives the works with their comparisons, and more if recordings that are in none play the score.
    """
    score, rows = study.score(options.score) if options.score else None, list[Row]()
    if score:
        grouped = {member.recording.id for work in works for member in work.members}
        with progress_bar("Following the score") as progress:
            further = study.works_of_score(score, [each for each in recordings if each.id not in grouped], progress)
        works = [*works, *further]
    compared: dict[int, Comparison] = {}
    with progress_bar("Aligning") as whole:
        for done, work in enumerate(works):
            progress = part_of(whole, done / len(works), (done + 1) / len(works))
            try:
                comparison = compared[done] = study.comparison(work, score, progress, first_time=options.first_time)
            except MirviewerError as error:
                report(f"{printable(work.name)} is not in the table: {error}")
                continue
            for member, cause in comparison.left_out:
                report(f"{printable(member.recording.path)} is not in the table: {cause}")
            rows += work_rows(work.name, comparison, options.by or "bar", study.project.tags)
    if not rows:
        raise MirviewerError(f"{printable(options.csv)}: not written, as there are no performances to compare")
    write_work_table(options.csv, rows)
    return [(work, compared.get(number)) for number, work in enumerate(works)]
