"""mirviewer analyze"""

import argparse
import math
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mirviewer.audio.info import TAG_NAMES
from mirviewer.cli import form, grooves, harmony, pitch, plugins
from mirviewer.cli.arguments import wrong_call
from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.options import setting_changes
from mirviewer.cli.output import print_json, report
from mirviewer.common.errors import printable
from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress
from mirviewer.common.times import format_time
from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import choose_feature
from mirviewer.features.settings import with_changes
from mirviewer.features.tuning import describe_tuning
from mirviewer.plugins.model import PluginRequest
from mirviewer.project.study import Study
from mirviewer.rhythm.frame_onsets import FrameOnsetSettings
from mirviewer.rhythm.methods import FRAME_MEASURES, Corrections, RhythmMethods
from mirviewer.rhythm.metric.grid import tatum_confidences
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM, Rhythm
from mirviewer.rhythm.summary import describe_rhythm, describe_tatum
from mirviewer.score.model import Score

if TYPE_CHECKING:
    from mirviewer.rhythm.analysis import RhythmAnalysis

TOPICS = ("info", "onsets", "beats", "tempo", "meter", "tatum", "drums", "groove", "sections", *harmony.TOPICS)
_ON_REQUEST = ("pitch", "form")
_METHOD_OPTIONS = {"onsets": "onset", "tempo": "tempo", "beats": "beat", "meter": "meter"}
_TIMES_SHOWN = 6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", metavar="FILE", help="recordings or folders")
    parser.add_argument(
        "--what",
        type=_topics,
        help=f"any of {','.join(TOPICS)}, which are the default without an export or --plugin; "
        f"and {','.join(_ON_REQUEST)}",
    )
    for task, description in RhythmMethods.descriptions().items():
        names, default = list(description.choices or {}), getattr(RhythmMethods(), task)
        option, hint = f"--{_METHOD_OPTIONS[task]}-method", f"{', '.join(names)}; default: {default}"
        parser.add_argument(
            option, dest=task, type=str.lower, choices=names, default=default, metavar="NAME", help=hint
        )
    parser.add_argument("--threshold", type=float, help="on the onset curve; default: the method's own")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter of --plugin; else frame_length, overlap, weight or time_at of the frame-based onset methods",
    )
    parser.add_argument("--bpm", type=float, help="the tempo, if you know it: the beats follow")
    parser.add_argument(
        "--beats-per-bar", type=int, choices=range(2, 10), metavar="N", help="the meter, if you know it"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    grooves.add_arguments(parser)
    harmony.add_arguments(parser)
    pitch.add_arguments(parser)
    plugins.add_arguments(parser)


def run(options: argparse.Namespace) -> int:
    if options.plugins:
        plugins.print_installed(options)
        return 0
    request = plugins.asked_for(options)
    if not options.paths:
        if not request or options.set or options.plugin_out:
            raise wrong_call("the following arguments are required: FILE")
        plugins.print_description(request.plugin, options)
        return 0
    if options.bpm is not None and not SLOWEST_BPM <= options.bpm <= FASTEST_BPM:
        raise wrong_call(f"--bpm must be between {SLOWEST_BPM} and {FASTEST_BPM}")
    if options.threshold is not None and not 0 <= options.threshold < math.inf:
        raise wrong_call("--threshold must be a number from 0 up")
    try:
        frame_settings = with_changes(FrameOnsetSettings(), {} if request else setting_changes(options))
    except ValueError as error:
        raise wrong_call(f"--set: {error}") from None
    if options.set and not request and options.onsets not in FRAME_MEASURES:
        raise wrong_call(f"--set goes with --plugin, or the onset methods {', '.join(FRAME_MEASURES)}")
    options.what = options.what or (
        ("pitch",) if options.pitch_out else () if request or grooves.export_targets(options) else TOPICS
    )
    grooves.check_call(options, set(options.what))
    work = Import(options.paths)
    pitch.check_call(options, work.file_count)
    plugins.check_call(options, work.file_count)
    with open_study(options) as study:
        score = harmony.named_score(options, study)
        answers = work.each(partial(_answer, study, score, options, frame_settings, request))
    if options.json and answers:
        print_json(answers)
    elif answers:
        print("\n\n".join(map(_as_text, answers)))
    return work.status


def _topics(text: str) -> list[str]:
    topics = [topic.strip().lower() for topic in text.split(",")]
    if unknown := [topic for topic in topics if topic not in (*TOPICS, *_ON_REQUEST)]:
        raise argparse.ArgumentTypeError(f"'{unknown[0]}' is not one of {', '.join((*TOPICS, *_ON_REQUEST))}")
    return topics


def _answer(
    study: Study,
    score: Score | None,
    options: argparse.Namespace,
    frame_settings: FrameOnsetSettings,
    request: PluginRequest | None,
    path: Path,
    progress: Progress,
) -> dict[str, Any]:
    topics = set(options.what)
    answer: dict[str, Any] = {"file": str(path)}
    is_exporting, analysis = bool(grooves.export_targets(options)), None
    if request:
        answer |= plugins.answer(request, options, path, progress)
        if not (topics or is_exporting):
            return answer
    of_pitch, recording = topics & {"info", *harmony.TOPICS, *_ON_REQUEST}, None
    is_new = study.has_work and not (recording := study.library.catalogue.unchanged(path))  # or newly tagged
    source = Analysis(path, progress=progress, keeps_pitch=bool(of_pitch) or is_new)
    if topics - of_pitch or is_exporting:
        with import_lock:
            from mirviewer.rhythm.analysis import RhythmAnalysis

        analysis = RhythmAnalysis(path, progress=progress, source=source)
        answer["duration"], warning = round(analysis.first_pass().duration, 6), analysis.first_pass().warning
    if of_pitch or is_new:
        recording = study.library.analyse(path, choose_feature(), progress, source).recording
        answer["duration"], warning = round(recording.duration, 6), recording.warning
    if recording and "info" in topics:
        answer["sample_rate"] = recording.sample_rate
        answer |= {"channels": recording.channels, "tuning_hz": recording.tuning_hz, **vars(recording.tags)}
        answer["tuning_curve"] = recording.tuning_curve
    if recording and topics & set(harmony.TOPICS):
        answer |= harmony.answer(study, recording, score, topics, progress)
    if recording and "form" in topics:
        answer |= form.fields(study.form(recording, score, progress)[0])
    if recording and "pitch" in topics:
        answer |= pitch.answer(study, recording, score, options, progress)
    if analysis:
        methods = RhythmMethods(options.onsets, options.tempo, options.beats, options.meter)
        if "onsets" in topics:
            curve = analysis.onsets(methods, frame_settings)
            threshold = (
                study.onset_threshold(recording, methods.onsets) if options.threshold is None else options.threshold
            )
            answer["onsets"] = _rounded(curve.pick(curve.threshold if threshold is None else threshold))
        rhythm = None
        if topics & {"beats", "tempo", "meter", "tatum", "groove"} or options.midi or options.pattern_midi:
            asked = Corrections(options.bpm, options.beats_per_bar)
            rhythm, answer["beats_from"] = study.rhythm(analysis, recording, methods, asked)
            answer |= _rhythm_fields(rhythm, topics)
            answer |= _tatum_fields(analysis, rhythm, topics) if "tatum" in topics else {}
        if topics & {"drums", "groove"} or is_exporting:
            answer |= grooves.answer(analysis, rhythm, study.drum_labels(recording), options, topics, path, progress)
        if "sections" in topics:
            answer["sections"] = _rounded(analysis.first_pass().sections.boundaries)
    if warning:
        report(f"{printable(path)}: {warning}")
    return answer


def _rhythm_fields(rhythm: Rhythm, topics: set[str]) -> dict[str, Any]:
    tempo, meter, beats = rhythm.tempo, rhythm.meter, rhythm.beats
    curve = [
        _rounded(point) for point in zip(beats.curve_times, beats.curve_bpm, strict=True) if math.isfinite(point[1])
    ]
    fields: dict[str, dict[str, Any]] = {
        "beats": {
            "beats": _rounded(beats.times),
            "downbeats": _rounded(beats.downbeats),
            "downbeat_confidences": _rounded(beats.downbeat_confidences, 2),
            "tatums": _rounded(beats.tatums),
            "tempo_curve": curve,
        },
        "tempo": {
            "tempo": tempo.bpm and round(float(tempo.bpm), 2),
            "tempo_alternatives": _rounded(tempo.alternatives, 2),
            "tempo_confidence": round(float(tempo.confidence), 2),
        },
        "meter": {
            "meter": meter.beats_per_bar,
            "meter_alternatives": list(meter.alternatives),
            "meter_confidence": round(float(meter.confidence), 2),
            "tatum": meter.tatum and round(float(meter.tatum), 4),
            "subdivision": meter.subdivision,
        },
    }
    chosen = {name: value for topic in fields if topic in topics for name, value in fields[topic].items()}
    return {"summary": "; ".join(describe_rhythm(tempo, meter)), **chosen}


def _tatum_fields(analysis: "RhythmAnalysis", rhythm: Rhythm, topics: set[str]) -> dict[str, Any]:
    """A topic apart from the meter, as it costs another pass through the recording."""
    tatum = analysis.tatum()
    fields: dict[str, Any] = {
        "tatum_summary": describe_tatum(tatum),
        "tatum_vote": tatum.period and round(tatum.period, 4),
        "tatum_confidence": round(tatum.confidence, 2),
        "tatum_opinions": {name: period and round(period, 4) for name, period in tatum.opinions.items()},
    }
    if "beats" in topics:
        fields["tatum_confidences"] = _rounded(tatum_confidences(analysis.accents(), rhythm.beats.tatums), 2)
    return fields


def _rounded(values: Iterable[float], decimals: int = 3) -> list[float]:
    return [round(float(value), decimals) for value in values]


def _as_text(answer: dict[str, Any]) -> str:
    lines = {"length": format_time(answer["duration"], 1)}
    if "tuning_hz" in answer:
        tuning = describe_tuning(answer["tuning_hz"], answer["tuning_curve"])
        lines["sound"] = f"{answer['sample_rate']} Hz, {answer['channels']} ch., {tuning}"
    lines |= {name.replace("album_artist", "album by"): answer[name] for name in TAG_NAMES if answer.get(name)}
    if "summary" in answer:
        lines["rhythm"] = answer["summary"] + f" (from the {answer['beats_from']})" * (answer["beats_from"] != "sound")
    if "tatum_summary" in answer:
        lines["tatum"] = "\n".join(answer["tatum_summary"])
    for name in ("onsets", "beats", "downbeats", "sections"):
        if times := answer.get(name):
            more = f" … ({len(times)} in all; --json lists them)" if len(times) > _TIMES_SHOWN else ""
            lines[name] = " ".join(format_time(time, 2) for time in times[:_TIMES_SHOWN]) + more
        elif name in answer:
            lines[name] = "none"
    lines |= harmony.as_lines(answer) | form.as_lines(answer) | pitch.as_lines(answer) | plugins.as_lines(answer)
    rows = [
        f"  {name:11}{text}".replace("\n", "\n" + 13 * " ") for name, text in (lines | grooves.as_lines(answer)).items()
    ]
    return "\n".join([printable(answer["file"]), *rows])
