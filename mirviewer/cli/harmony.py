"""The key and chords of `mirviewer analyze`."""

import argparse
from typing import Any

from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.output import report
from mirviewer.common.errors import printable
from mirviewer.common.progress import Progress
from mirviewer.common.times import format_time
from mirviewer.common.words import describe_shift
from mirviewer.harmony.report import TimedChord, TimedKey, report_of
from mirviewer.harmony.results import DOUBTFUL_BELOW
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.project.study import Study
from mirviewer.score.model import Score

TOPICS = ("key", "chords")
_MOST_SHOWN = 8
_MOST_RETUNED = 2  # semitones; historical pitches lie within them


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--score", type=absolute, metavar="SCORE", help="take the notes for key, chords, form and pitch from it"
    )


def named_score(options: argparse.Namespace, study: Study) -> Score | None:
    """One that cannot be read is reported once, before any recording."""
    if not options.score:
        return None
    if not set(options.what) & {*TOPICS, "form", "pitch"}:
        raise wrong_call("--score goes with --what key, chords, form or pitch")
    return study.score(options.score)


def answer(
    study: Study, recording: Recording, score: Score | None, topics: set[str], progress: Progress
) -> dict[str, Any]:
    harmony = report_of(study.harmony(recording, score, progress))
    if score and score.path and not harmony.scored:
        report(f"{printable(recording.path)}: it does not play {printable(score.path.name)}, so only its sound is used")
    elif score and (shift := study.following(score, recording).shift):
        tuning = recording.tuning_hz * 2 ** (shift / 12)
        advice = f"; if it is played at A = {tuning:.0f} Hz, give --tuning {tuning:.0f}" * (abs(shift) <= _MOST_RETUNED)
        report(f"{printable(recording.path)}: it sounds {describe_shift(shift)} from the score{advice}")
    fields: dict[str, Any] = {"scored": harmony.scored} if score or harmony.scored else {}
    if "key" in topics:
        fields |= {name: getattr(harmony, name) for name in ("key", "key_confidence", "key_alternative")}
        fields |= {"key_corrected": harmony.is_key_corrected, "keys": list(map(_fields, harmony.keys))}
    if "chords" in topics:
        fields["chords"] = list(map(_fields, harmony.chords))
    return fields


def as_lines(answer: dict[str, Any]) -> dict[str, str]:
    lines = {}
    if "key" in answer:
        is_doubtful = answer["key"] and answer["key_confidence"] < DOUBTFUL_BELOW
        lines["key"] = f"perhaps {answer['key']}, or {answer['key_alternative']}" if is_doubtful else answer["key"]
        lines["key"] = lines["key"] or "none"
    for name, field in (("keys", "key"), ("chords", "chord")):
        if spans := [each for each in answer.get(name, ()) if each[field] not in (None, "N")]:
            shown = (
                f"{format_time(each['start'], 1)} {each[field]}{'?' * (each['confidence'] < DOUBTFUL_BELOW)}"
                for each in spans[:_MOST_SHOWN]
            )
            lines[name] = ", ".join(shown) + f" … ({len(spans)} in all; --json lists them)" * (len(spans) > _MOST_SHOWN)
        elif name == "chords" and name in answer:
            lines[name] = "none"
    return lines


def _fields(part: TimedChord | TimedKey) -> dict[str, Any]:
    return {name.removeprefix("is_"): value for name, value in vars(part).items()}
