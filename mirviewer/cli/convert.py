"""mirviewer convert"""

import argparse
from pathlib import Path

from mirviewer.audio.reader import AudioReader
from mirviewer.cli.annotation_files import add_annotation_options, check_output, chosen_layers, write_and_describe


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("annotations", type=Path, metavar="IN", help="the file to read")
    parser.add_argument("out", type=Path, metavar="OUT", help="the file to write; its ending chooses the format")
    parser.add_argument("--audio", type=Path, metavar="FILE", help="the recording, for its length and sample rate")
    add_annotation_options(parser)


def run(options: argparse.Namespace) -> int:
    check_output(options, [options.annotations, options.audio])
    duration, sample_rate = _measured(options.audio) if options.audio else (None, None)
    write_and_describe(options, chosen_layers(options, options.audio, duration, sample_rate), duration, sample_rate)
    return 0


def _measured(path: Path) -> tuple[float, int]:
    """The length is counted, as a header's can be wrong."""
    with AudioReader(path) as reader:
        return sum(map(len, reader.blocks())) / reader.info.sample_rate, reader.info.sample_rate
