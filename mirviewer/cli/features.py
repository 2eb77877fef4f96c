"""mirviewer features"""

import argparse
from pathlib import Path

from mirviewer.audio.safe_export import check_file
from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.importing import open_study
from mirviewer.cli.options import add_feature_options, chosen_feature
from mirviewer.cli.output import report
from mirviewer.common.errors import printable
from mirviewer.features.catalogue import FEATURES
from mirviewer.library.importing.scan import absolute
from mirviewer.publishing.feature_table import FEATURE_FORMATS, write_feature
from mirviewer.score.searching.tone_files import analysed_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="a recording, or a score")
    add_feature_options(parser)
    parser.add_argument("--out", type=Path, metavar="OUT.csv|OUT.npz", help="where to write the feature")
    parser.add_argument("--list", action="store_true", help="print the names of the features")


def run(options: argparse.Namespace) -> int:
    if options.list:
        print("\n".join(FEATURES))
        return 0
    if options.file is None or options.out is None:
        raise wrong_call("give FILE and --out, or --list")
    if options.out.suffix.lower() not in FEATURE_FORMATS:
        raise wrong_call("--out must end in .csv or .npz")
    if absolute(options.out) == absolute(options.file):
        raise wrong_call("--out names the recording itself")
    choice = chosen_feature(options)
    check_file(options.out)
    with open_study(options) as study:
        analysed = analysed_file(study.library, absolute(options.file), choice, study.heed)
    if analysed.recording.warning:
        report(f"{printable(analysed.recording.path)}: {analysed.recording.warning}")
    write_feature(options.out, analysed.feature)
    return 0
