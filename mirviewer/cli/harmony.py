"""The key and chords of `mirviewer analyze`."""

import argparse
from pathlib import Path
from typing import Any

from mirviewer.cli.options import wrong_call
from mirviewer.cli.output import report
from mirviewer.common.errors import printable
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress, part_of
from mirviewer.common.times import format_time
from mirviewer.harmony.results import DOUBTFUL_BELOW, ChordSpan, Harmony
from mirviewer.harmony.spelling import harte, numeral, plain_key_name
from mirviewer.library.importing.scan import absolute
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording

TOPICS = ("key", "chords")
_MOST_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--score", type=absolute, metavar="SCORE", help="take the notes for key and chords from it")


def check_call(options: argparse.Namespace, library: Library) -> None:
    """A score that cannot be read is reported once, before any recording."""
    if options.score:
        if not set(options.what) & set(TOPICS):
            raise wrong_call("--score goes with --what key or chords")
        with import_lock:
            from mirviewer.library.scores.stored import load_score

        if warning := load_score(library, options.score).warning:
            report(f"{printable(options.score)}: {warning}")


def answer(
    library: Library, recording: Recording, score: Path | None, topics: set[str], progress: Progress
) -> dict[str, Any]:
    with import_lock:
        from mirviewer.library.harmony import harmony_of
        from mirviewer.library.scores.stored import follow_score, load_score

    followings = [follow_score(library, load_score(library, score), recording, (), progress)] if score else []
    harmony = harmony_of(library, recording, followings, part_of(progress, 0.9, 1))
    if score and not harmony.scored:
        report(f"{printable(recording.path)}: it does not play {printable(score.name)}, so only its sound is used")
    fields: dict[str, Any] = {"scored": [[round(time, 3) for time in span] for span in harmony.scored]} if score else {}
    if "key" in topics:
        fields |= _key_fields(harmony)
    if "chords" in topics:
        fields["chords"] = list(map(_chord_fields, harmony.chords, [*harmony.chords[1:], None]))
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


def _key_fields(harmony: Harmony) -> dict[str, Any]:
    return {
        "key": harmony.key and plain_key_name(harmony.key),
        "key_confidence": round(harmony.key_confidence, 2),
        "key_alternative": harmony.other_key and plain_key_name(harmony.other_key),
        "keys": [
            {"start": each.start, "end": round(each.end, 6), "key": plain_key_name(each.key)}
            | {"confidence": round(each.confidence, 2)}
            for each in harmony.keys
            if each.key
        ],
    }


def _chord_fields(span: ChordSpan, following: ChordSpan | None) -> dict[str, Any]:
    next_chord = following.chord if following else None
    return {
        "start": span.start,
        "end": round(span.end, 6),
        "chord": harte(span.chord, span.key),
        "numeral": numeral(span.chord, span.key, next_chord) if span.chord and span.key else None,
        "confidence": round(span.confidence, 2),
        "alternatives": [harte(chord, span.key) for chord, _ in span.candidates[1:]],
    }
