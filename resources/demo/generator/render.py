"""Render the demo's scores, its recordings, and demo.json, which says where its query phrase sounds."""

import argparse
import json
import shutil
from pathlib import Path

from editions import EDITIONS
from mastering import master, write_opus
from musicxml_file import musicxml
from performance import Performance, perform
from recordings import QUERY_PHRASE, QUERY_RECORDING, RECORDINGS, Recording
from synthesis import SAMPLE_RATE, synthesize

_DEFAULT_SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
_DEFAULT_OUTPUT = Path(__file__).resolve().parents[1]

Occurrence = dict[str, str | float]


def main() -> None:
    arguments = _parse_arguments()
    arguments.output.mkdir(parents=True, exist_ok=True)
    for edition in EDITIONS:
        (arguments.output / edition.file_name).write_bytes(musicxml(edition))
    if arguments.scores_only:
        return
    occurrences: list[Occurrence] = []
    for recording in RECORDINGS:
        performance = perform(recording.interpretation, seed=recording.file_name)
        samples = master(synthesize(performance, arguments.soundfont))
        path = arguments.output / recording.file_name
        write_opus(samples, path, recording.title, recording.composer)
        occurrences += _query_occurrences(recording, performance)
        print(f"{path.name:24} {len(samples) / SAMPLE_RATE:5.1f} s {path.stat().st_size / 1000:5.0f} kB")
    _write_manifest(occurrences, arguments.output / "demo.json")


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--soundfont", type=Path, default=_DEFAULT_SOUNDFONT, help="a General MIDI SoundFont")
    parser.add_argument("--output", type=Path, default=_DEFAULT_OUTPUT, help="the folder to write to")
    parser.add_argument("--scores-only", action="store_true", help="leave the recordings as they are")
    arguments = parser.parse_args()
    if arguments.scores_only:
        return arguments
    if shutil.which("fluidsynth") is None:
        parser.error("fluidsynth is not on the PATH")
    if not arguments.soundfont.is_file():
        parser.error(f"there is no SoundFont at {arguments.soundfont}; name one with --soundfont")
    return arguments


def _query_occurrences(recording: Recording, performance: Performance) -> list[Occurrence]:
    semitones = recording.interpretation.transposition - QUERY_RECORDING.interpretation.transposition
    shift = (semitones + 5) % 12 - 5  # octaves do not count: -5 to 6
    return [
        {"file": recording.file_name, "start": round(played.start, 2), "end": round(played.end, 2), "shift": shift}
        for played in performance.phrases
        if played.phrase is QUERY_PHRASE
    ]


def _write_manifest(occurrences: list[Occurrence], path: Path) -> None:
    own = next(occurrence for occurrence in occurrences if occurrence["file"] == QUERY_RECORDING.file_name)
    manifest = {"version": 1, "query": {key: own[key] for key in ("file", "start", "end")}, "occurrences": occurrences}
    path.write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
