"""The drums, descriptors and exports of `mirviewer analyze`."""

import argparse
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mirviewer.cli.arguments import time_option, wrong_call
from mirviewer.cli.output import report
from mirviewer.common.errors import QueryError, printable
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress
from mirviewer.common.times import format_time
from mirviewer.common.words import counted
from mirviewer.library.importing.scan import absolute
from mirviewer.rhythm.groove.kit import DEFAULT_DRUM_METHOD, DRUM_METHODS, INSTRUMENTS, LABELS, NO_DRUMS, Drums
from mirviewer.rhythm.results import Rhythm

if TYPE_CHECKING:
    from mirviewer.rhythm.analysis import RhythmAnalysis
    from mirviewer.rhythm.groove.descriptors import Groove
    from mirviewer.rhythm.groove.pattern import Pattern

_LEAST_VARIATION_SHOWN = 0.15


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("drums, groove and their exports")
    group.add_argument(
        "--drum-method",
        type=str.lower,
        choices=DRUM_METHODS,
        default=DEFAULT_DRUM_METHOD,
        help=f"default: {DEFAULT_DRUM_METHOD}",
    )
    group.add_argument(
        "--relabel",
        type=_label,
        action="append",
        default=[],
        metavar="SOURCE=CLASS",
        help=f"call a source one of {', '.join(LABELS)}",
    )
    group.add_argument("--start", type=time_option, help="of the passage to describe and export")
    group.add_argument("--end", type=time_option)
    group.add_argument("--midi", type=absolute, metavar="OUT.mid", help="export the drum hits as played")
    group.add_argument("--pattern-midi", type=absolute, metavar="OUT.mid", help="export the drum pattern as a loop")
    group.add_argument("--skeleton", type=absolute, metavar="OUT.wav", help="export the rhythm without its notes")


def export_targets(options: argparse.Namespace) -> list[Path]:
    return [path for path in (options.midi, options.pattern_midi, options.skeleton) if path]


def check_call(options: argparse.Namespace, topics: set[str]) -> None:
    targets = export_targets(options)
    if targets and (len(options.paths) > 1 or Path(options.paths[0]).is_dir()):
        raise wrong_call("--midi, --pattern-midi and --skeleton go with one recording")
    if len(set(targets)) < len(targets):
        raise wrong_call("each export needs a name of its own")
    if options.end is not None and options.end <= (options.start or 0):
        raise wrong_call("--end must be after --start")
    if (options.start, options.end) != (None, None) and topics - {"info", "drums", "groove"}:
        raise wrong_call("--start and --end go with --what drums,groove and with the exports")


def answer(
    analysis: "RhythmAnalysis",
    rhythm: Rhythm | None,
    own_labels: dict[str, str],
    options: argparse.Namespace,
    topics: set[str],
    path: Path,
    progress: Progress,
) -> dict[str, Any]:
    """`rhythm` is needed for the topic `groove` and for MIDI."""
    with import_lock:
        from mirviewer.rhythm.groove import export
        from mirviewer.rhythm.groove.descriptors import describe_groove

    span, labels = _span(options, path, analysis.first_pass().duration), own_labels | dict(options.relabel)
    fields: dict[str, Any] = {}
    if options.relabel:
        known = [source.name for source in analysis.drums(options.drum_method).sources]
        for name in dict(options.relabel).keys() - set(known):
            report(
                f"{printable(path)}: there is no source '{name}' to relabel; there are: {', '.join(known) or 'none'}"
            )
    if "drums" in topics:
        drums = analysis.drums(options.drum_method).relabelled(labels)
        fields |= _drum_fields(drums.between(*span) if span else drums)
    if rhythm and ("groove" in topics or options.midi or options.pattern_midi):
        groove = describe_groove(analysis, rhythm, method=options.drum_method, labels=labels, span=span)
        fields |= _groove_fields(groove) if "groove" in topics else {}
        if options.midi:
            export.export_hits(groove, rhythm.beats, span[0] if span else 0, options.midi)
        if options.pattern_midi:
            export.export_pattern(groove, options.pattern_midi)
    if options.skeleton:
        export.export_skeleton(path, span, options.skeleton, progress)
    return fields | ({"written": list(map(str, targets))} if (targets := export_targets(options)) else {})


def as_lines(fields: dict[str, Any]) -> dict[str, str]:
    lines = {}
    if "drums" in fields:
        counts = Counter(hit["class"] for hit in fields["drums"])
        lines["drums"] = ", ".join(f"{counts[name]} {name}" for name in INSTRUMENTS if counts[name]) or NO_DRUMS
        if renamed := [
            f"{each['name']}={each['class']}" for each in fields["drum_sources"] if each["name"] != each["class"]
        ]:
            lines["sources"] = " ".join(renamed)
    if "traits" in fields:
        if fields["pattern"]:
            lines["pattern"] = _as_grid(fields["pattern"])
        for name in ("genre", "catchiness", "intensity"):
            lines[name] = f"{'unknown' if fields[name] is None else fields[name]} ({fields[f'{name}_evidence']})"
        traits = fields["traits"].values()
        found = [f"{each['title']} ({each['evidence']})" for each in traits if each["present"]]
        lines["traits"] = "\n".join(found) or ("unknown" if all(each["present"] is None for each in traits) else "none")
    if "written" in fields:
        lines["written"] = "\n".join(map(printable, fields["written"]))
    return lines


def _label(text: str) -> tuple[str, str]:
    source, _, label = (part.strip() for part in text.lower().partition("="))
    if label not in LABELS:
        raise argparse.ArgumentTypeError(f"write SOURCE=CLASS, with one of {', '.join(LABELS)} as the class")
    return source, label


def _span(options: argparse.Namespace, path: Path, duration: float) -> tuple[float, float] | None:
    if options.start is None and options.end is None:
        return None
    if (options.start or 0) >= duration:
        raise QueryError(path, f"the passage begins after the recording's end at {format_time(duration, 1)}")
    return options.start or 0.0, min(options.end or duration, duration)


def _drum_fields(drums: Drums) -> dict[str, Any]:
    return {
        "drums": [{"time": round(t, 3), "class": name, "strength": round(force, 2)} for t, name, force in drums.hits()],
        "drum_sources": [{"name": s.name, "class": s.instrument, "hits": len(s.times)} for s in drums.sources],
    }


def _groove_fields(groove: "Groove") -> dict[str, Any]:
    curve = zip(groove.intensities.times.tolist(), groove.intensities.curve.tolist(), strict=True)
    return {
        "has_drums": groove.has_drums,
        "pattern": groove.pattern and _pattern_fields(groove.pattern),
        "genre": groove.genre,
        "genre_alternatives": list(groove.style.alternatives),
        "genre_evidence": groove.style.explanation,
        "catchiness": groove.catchiness and round(groove.catchiness, 2),
        "catchiness_evidence": groove.catchiness_evidence,
        "intensity": round(groove.intensity, 3),
        "intensity_deviation": round(groove.intensities.deviation, 3),
        "intensity_evidence": groove.intensities.explanation,
        "intensity_curve": [[round(time, 3), round(value, 3)] for time, value in curve],
        "traits": {
            each.name: {"title": each.title, "present": each.present, "value": each.value, "evidence": each.evidence}
            for each in groove.traits
        },
    }


def _pattern_fields(pattern: "Pattern") -> dict[str, Any]:
    return {
        "tempo": round(pattern.bpm, 2),
        "bars": pattern.bars,
        "beats_per_bar": pattern.beats_per_bar,
        "steps_per_beat": pattern.steps_per_beat,
        "repeats": pattern.fold.repeats,
        "regularity": round(pattern.fold.regularity, 2),
        "counts": dict(zip(pattern.fold.instruments, pattern.fold.counts.tolist(), strict=True)),
    }


def _as_grid(pattern: dict[str, Any]) -> str:
    repeats, beat = pattern["repeats"], pattern["steps_per_beat"]
    lines = [f"{counted(pattern['bars'], 'bar')}, played {repeats} times; X: in most of them, o: in some"]
    for name, counts in pattern["counts"].items():
        marks = "".join(
            "X" if n > repeats / 2 else "o" if n >= _LEAST_VARIATION_SHOWN * repeats else "." for n in counts
        )
        lines.append(f"{name:7}" + " ".join(marks[first : first + beat] for first in range(0, len(marks), beat)))
    return "\n".join(lines)
