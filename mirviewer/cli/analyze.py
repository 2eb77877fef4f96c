"""mirviewer analyze"""

import argparse
from typing import Any

from mirviewer.cli.importing import Import, open_library
from mirviewer.cli.output import print_json, print_table
from mirviewer.errors import printable
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.recording import Recording
from mirviewer.times import format_time

TOPICS = ("info",)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE", help="recordings or folders")
    parser.add_argument("--what", type=_topics, default=["info"], help=f"any of {','.join(TOPICS)}; default: info")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(options: argparse.Namespace) -> int:
    work = Import(options.paths)
    with open_library() as library:
        recordings = [each.recording for each in work.run(library, choose_feature())]
    if options.json and recordings:
        print_json([_as_json(recording) for recording in recordings])
    elif recordings:
        print_table(["length", "rate", "channels", "tuning", "file"], [_as_row(each) for each in recordings])
    return work.status


def _topics(text: str) -> list[str]:
    topics = [topic.strip().lower() for topic in text.split(",")]
    if unknown := [topic for topic in topics if topic not in TOPICS]:
        raise argparse.ArgumentTypeError(f"'{unknown[0]}' is not one of {', '.join(TOPICS)}")
    return topics


def _as_json(recording: Recording) -> dict[str, Any]:
    return {
        "file": str(recording.path),
        "duration": round(recording.duration, 6),
        "sample_rate": recording.sample_rate,
        "channels": recording.channels,
        "tuning_hz": recording.tuning_hz,
        **vars(recording.tags),
    }


def _as_row(recording: Recording) -> list[str]:
    sound = [format_time(recording.duration, 1), f"{recording.sample_rate} Hz", str(recording.channels)]
    return [*sound, f"{recording.tuning_hz:.1f} Hz", printable(recording.path)]
