"""mirviewer transfer"""

import argparse
from pathlib import Path

from mirviewer.audio.reader import AudioReader
from mirviewer.cli.annotation_files import add_annotation_options, check_output, chosen_layers, write_and_describe
from mirviewer.cli.importing import open_study
from mirviewer.cli.output import progress_bar, report
from mirviewer.common.errors import printable
from mirviewer.common.times import format_span
from mirviewer.common.words import describe_shift
from mirviewer.library.importing.scan import absolute
from mirviewer.works.alignment import align_recordings, transferred


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("annotations", type=Path, metavar="IN", help="the annotations, in any format")
    parser.add_argument("out", type=Path, metavar="OUT", help="the file to write; its ending chooses the format")
    parser.add_argument(
        "--from", dest="source", type=absolute, required=True, metavar="FILE", help="the recording that IN belongs to"
    )
    parser.add_argument(
        "--to", dest="target", type=absolute, required=True, metavar="FILE", help="the recording that OUT is for"
    )
    add_annotation_options(parser)


def run(options: argparse.Namespace) -> int:
    check_output(options, [options.annotations, options.source, options.target])
    with AudioReader(options.source) as reader:
        layers = chosen_layers(options, options.source, reader.info.duration or None, reader.info.sample_rate)
    with open_study(options) as study:
        with progress_bar("Aligning") as progress:
            time_map = align_recordings(study.library, options.source, options.target, progress)
        source, target = (study.recording(each) for each in (options.source, options.target))
    for recording in (each for each in (source, target) if each.warning):
        report(f"{printable(recording.path)}: {recording.warning}")
    for stretch in time_map.stretches:
        ours, theirs = (format_span(times[0], times[-1], 1) for times in (stretch.source, stretch.target))
        report(f"{ours} is {theirs} in {printable(target.path.name)} ({describe_shift(stretch.shift)})")
    moved = [transferred(layer, time_map) for layer in layers]
    write_and_describe(options, moved, target.duration, target.sample_rate, layers)
    return 0
