"""What there is to know of a recording, a score's performance or a work."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack

from mirviewer.annotations.layers import Layer
from mirviewer.api.common import PathLike, Whose, check_counting, files_within, open_study, prepared, warn
from mirviewer.common.errors import FileError
from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import DEFAULT_FEATURE, choose_feature
from mirviewer.features.feature import Feature
from mirviewer.features.settings import with_changes
from mirviewer.form.model import Part
from mirviewer.harmony.report import HarmonyReport, report_of
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Recording
from mirviewer.melody.curve import PitchCurve
from mirviewer.project.study import Study
from mirviewer.publishing.note_table import note_rows
from mirviewer.publishing.tidy import Row
from mirviewer.publishing.work_table import work_rows
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.report import RhythmReport
from mirviewer.score.following.performance import Performance
from mirviewer.score.notes.choosing import NoteChoice
from mirviewer.score.searching.query import note_query
from mirviewer.score.searching.tone_files import analysed_file
from mirviewer.works.comparing.axis import LEVELS, Level
from mirviewer.works.model import Member, Work


def follow(score: PathLike, recording: PathLike, **whose: Unpack[Whose]) -> Performance:
    """The bars and beats of the score in the recording; none if it is other music."""
    with open_study(**whose) as study:
        return study.performance(study.score(absolute(score)), study.recording(absolute(recording)))


def find_works(within: PathLike | Iterable[PathLike], **whose: Unpack[Whose]) -> list[Work]:
    """The works that are played at least twice in these files and folders, found by their sound."""

    with open_study(**whose) as study:
        return study.works(prepared(study, files_within(within), choose_feature()))


def work_table(
    work: Work, *, score: PathLike | None = None, by: Level = "bar", first_time: bool = False, **whose: Unpack[Whose]
) -> list[Row]:
    """A row for each performance and beat, bar or section, as `pandas.DataFrame` takes them.

    Without a `score`, a linked one or a numbered layer there are no bars, and tempi are only relative. A performance
    that cannot be aligned is left out with a warning. `first_time` leaves out bars that are played again.
    """
    if by not in LEVELS:
        raise ValueError(f"by must be one of {', '.join(LEVELS)}")
    if not work.members or not all(0 <= each.start < min(each.end, each.recording.duration) for each in work.members):
        raise ValueError("a work needs members, each of which starts within its recording and ends later")
    with open_study(**whose) as study:
        work = replace(work, members=tuple(_as_now(study, each) for each in work.members))
        written = None if score is None else study.score(absolute(score))
        comparison = study.comparison(work, written, first_time=first_time)
    for member, cause in comparison.left_out:
        warn(str(FileError(member.recording.path, cause)))
    return list(work_rows(work.name, comparison, by, study.project.tags))


def note_table(
    score: PathLike,
    recordings: PathLike | Iterable[PathLike],
    *,
    bars: str = "",
    parts: Iterable[str] | str = (),
    **whose: Unpack[Whose],
) -> list[Row]:
    """A row for each note that is struck in each recording, of printed `bars` such as "5-8" and the `parts` named."""
    with open_study(**whose) as study:
        written, names = study.score(absolute(score)), (parts,) if isinstance(parts, str) else tuple(parts)
        query = note_query(written, bars=bars, parts=names)
        performances = [
            study.notes(written, each) for each in prepared(study, files_within(recordings), choose_feature())
        ]
        for other in (each.recording for each in performances if not len(each)):
            warn(str(FileError(other.path, "it does not play the score")))
        choice = NoteChoice(query.staves, query.start, query.end)
        return list(note_rows([(each, choice.among(each)) for each in performances], study.project.tags))


def analyze_pitch(
    file: PathLike, *, score: PathLike | None = None, part: str = "", **whose: Unpack[Whose]
) -> PitchCurve:
    """Of the strongest line, or with a `score` of that `part`, which may be a staff's number."""
    if part and score is None:
        raise ValueError("a part needs a score")
    with open_study(**whose) as study:
        written = None if score is None else study.score(absolute(score))
        return study.pitch(study.recording(absolute(file)), written, str(part))


def analyze_rhythm(
    file: PathLike,
    *,
    bpm: float | None = None,
    beats_per_bar: int | None = None,
    methods: dict[str, str] | None = None,
    drums: bool = False,
    **whose: Unpack[Whose],
) -> RhythmReport:
    """Give `bpm` or `beats_per_bar` if you know them. `methods` names one for "onsets", "tempo", "beats" or "meter"."""
    with import_lock:
        from mirviewer.rhythm.analysis import RhythmAnalysis
        from mirviewer.rhythm.frame_onsets import FrameOnsetSettings

    check_counting(bpm, beats_per_bar)
    chosen, analysis = with_changes(RhythmMethods(), methods or {}), RhythmAnalysis(absolute(file))
    with open_study(**whose) as study:
        recording = study.recording(absolute(file)) if study.has_work else None
        rhythm, source = study.rhythm(analysis, recording, chosen, Corrections(bpm, beats_per_bar))
        threshold, labels = (
            study.onset_threshold(recording, chosen.onsets),
            study.drum_labels(recording if drums else None),
        )
    curve = analysis.onsets(chosen, FrameOnsetSettings())
    tempo, meter, beats = rhythm.tempo, rhythm.meter, rhythm.beats
    points = zip(beats.curve_times.tolist(), beats.curve_bpm.tolist(), strict=True)
    return RhythmReport(
        tempo=tempo.bpm and float(tempo.bpm),
        tempo_alternatives=tuple(map(float, tempo.alternatives)),
        tempo_confidence=float(tempo.confidence),
        meter=meter.beats_per_bar,
        subdivision=meter.subdivision,
        tatum=meter.tatum and float(meter.tatum),
        onsets=tuple(curve.pick(curve.threshold if threshold is None else threshold).tolist()),
        beats=tuple(beats.times.tolist()),
        downbeats=tuple(beats.downbeats.tolist()),
        tempo_curve=tuple(point for point in points if math.isfinite(point[1])),
        sections=tuple(map(float, analysis.first_pass().sections.boundaries)),
        drums=tuple(analysis.drums().relabelled(labels).hits()) if drums else None,
        beats_from=source,
    )


def compute_feature(
    file: PathLike,
    feature: str = DEFAULT_FEATURE,
    *,
    settings: dict[str, int | float | str] | None = None,
    **whose: Unpack[Whose],
) -> Feature:
    """A feature of a whole recording or score, by one of the names that `mirviewer features --list` prints."""
    with open_study(**whose) as study:
        return analysed_file(study.library, absolute(file), choose_feature(feature, settings), study.heed).feature


def describe(file: PathLike, **whose: Unpack[Whose]) -> Recording:
    """Length, sample rate, channels, tags and tuning."""
    with open_study(**whose) as study:
        return study.recording(absolute(file))


def analyze_harmony(file: PathLike, *, score: PathLike | None = None, **whose: Unpack[Whose]) -> HarmonyReport:
    """Chords and keys, with the notes of that `score` or of a linked one where the recording plays it."""
    with open_study(**whose) as study:
        written = None if score is None else study.score(absolute(score))
        return report_of(study.harmony(study.recording(absolute(file)), written))


def analyze_form(file: PathLike, *, score: PathLike | None = None, **whose: Unpack[Whose]) -> list[Part]:
    """The parts, level by level, with the signs of that `score` or of a linked one. Speech and noise have none."""
    with open_study(**whose) as study:
        written = None if score is None else study.score(absolute(score))
        return [part for level in study.form(study.recording(absolute(file)), written)[0] for part in level]


def get_layers(file: PathLike, **whose: Unpack[Whose]) -> list[Layer]:
    """The recording's own, hidden or not, and then those that its work has from other performances."""
    with open_study(**whose) as study:
        return study.all_layers(study.recording(absolute(file)))


def _as_now(study: Study, member: Member) -> Member:
    """With the tuning and the names of this call."""
    return replace(member, recording=study.library.catalogue.unchanged(member.recording.path) or member.recording)
