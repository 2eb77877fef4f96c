"""The pitch curve of `mirviewer analyze`."""

import argparse
from typing import Any

import numpy as np

from mirviewer.annotations.exchange import write_layers
from mirviewer.annotations.pitch_tracks import pitch_layer
from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.options import check_export
from mirviewer.cli.output import report
from mirviewer.common.errors import printable
from mirviewer.common.progress import Progress
from mirviewer.features.notes import hz_to_pitch, note_name
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.project.study import Study
from mirviewer.score.model import Score


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--part", metavar="NAME", help="of --score, or a staff's number: the pitch curve follows it")
    parser.add_argument("--pitch-out", type=absolute, metavar="OUT", help="write the pitch curve: .csv, .jams or .svl")


def check_call(options: argparse.Namespace, file_count: int) -> None:
    check_export("--pitch-out", options.pitch_out, ".csv", ".jams", ".svl")
    if (options.part or options.pitch_out) and "pitch" not in options.what:
        raise wrong_call("--part and --pitch-out go with --what pitch")
    if options.part and not options.score:
        raise wrong_call("--part goes with --score")
    if options.pitch_out and file_count > 1:
        raise wrong_call("--pitch-out takes the curve of one recording")


def answer(
    study: Study, recording: Recording, score: Score | None, options: argparse.Namespace, progress: Progress
) -> dict[str, Any]:
    curve = study.pitch(recording, score, options.part or "", progress)
    if score and score.path and not study.following(score, recording).runs:
        report(f"{printable(recording.path)}: it does not play {printable(score.path.name)}, so it has no such curve")
    if options.pitch_out:
        facts: dict[str, Any] = {"duration": recording.duration, "sample_rate": recording.sample_rate}
        write_layers(options.pitch_out, [pitch_layer(curve)], notify=report, **facts)
    points = np.column_stack([curve.times.round(6), curve.hz.astype(float).round(2)])
    return {"pitch": points.tolist(), "pitch_corrected": curve.corrected}


def as_lines(answer: dict[str, Any]) -> dict[str, str]:
    if "pitch" not in answer:
        return {}
    if not (sounding := [hz for _, hz in answer["pitch"] if hz]):
        return {"pitch": "none"}
    low, high = (note_name(round(each)) for each in np.percentile(hz_to_pitch(np.array(sounding)), [2, 98]))
    share = 100 * len(sounding) / len(answer["pitch"])
    return {"pitch": f"a line from {low} to {high}, {share:.0f} % of the time (--json lists it)"}
