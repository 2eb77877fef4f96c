"""The functions that `mirviewer` exports. They share the library and cache of the window and the command line."""

import math
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from mirviewer.common.errors import FileError
from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import DEFAULT_FEATURE, FeatureChoice, choose_feature
from mirviewer.features.feature import Feature
from mirviewer.features.settings import with_changes
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.scores.stored import follow_score, load_score
from mirviewer.library.scores.tones import analysed_file
from mirviewer.library.search.hits import Hit
from mirviewer.library.search.methods import CODEBOOKS, METHODS, Codebook, Method
from mirviewer.library.works.axis import LEVELS, Level
from mirviewer.library.works.comparing import compare_by_reference, compare_by_score
from mirviewer.library.works.model import Member, Work
from mirviewer.publishing.names import Names
from mirviewer.publishing.work_table import Row, work_rows
from mirviewer.rhythm.methods import Corrections, RhythmMethods
from mirviewer.rhythm.report import RhythmReport
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM
from mirviewer.score.performance import Bar, Performance, performance_of
from mirviewer.score.query import NoteQuery, note_query
from mirviewer.score.reading import read_motif

__all__ = [
    "Bar",
    "Feature",
    "Hit",
    "Member",
    "Performance",
    "Recording",
    "RhythmReport",
    "Work",
    "analyze_rhythm",
    "compute_feature",
    "describe",
    "find_bars",
    "find_motif",
    "find_passage",
    "find_works",
    "follow",
    "work_table",
]

PathLike: TypeAlias = str | os.PathLike[str]


def find_passage(
    file: PathLike,
    within: PathLike | Iterable[PathLike],
    *,
    start: float | None = None,
    end: float | None = None,
    feature: str = DEFAULT_FEATURE,
    top: int = 20,
    transpose: bool = True,
    method: Method = "auto",
    codebook: Codebook = "notes",
) -> list[Hit]:
    """The `top` places in the files and folders `within` that best match `start`..`end` seconds of `file`.

    Hits come best first and include the query's own passage. An unreadable file of the collection is skipped with a
    warning.
    """
    with import_lock:
        from mirviewer.library.search.passages import query_passage, search

    if top < 1:
        raise ValueError("top must be at least 1")
    if method not in METHODS or codebook not in CODEBOOKS:
        raise ValueError(f"the methods are {', '.join(METHODS)}, and the codebooks {', '.join(CODEBOOKS)}")
    choice = choose_feature(feature)
    files = _files(within)
    with _library() as library:
        source = library.analyse(absolute(file), choice)
        query_passage(source.recording, start, end)
        corpus = library.corpus(_prepared(library, files, choice), choice)
        return search(source, start, end, corpus, transpose=transpose, top=top, method=method, codebook=codebook).hits


def find_bars(
    score: PathLike,
    within: PathLike | Iterable[PathLike],
    *,
    bars: str = "",
    parts: Iterable[str] | str = (),
    top: int = 20,
    transpose: bool = True,
) -> list[Hit]:
    """As `find_passage`, for printed `bars` such as "5-8" of a score, in all `parts` or those named."""
    with _library() as library:
        names = (parts,) if isinstance(parts, str) else tuple(parts)
        query = note_query(load_score(library, absolute(score)), bars=bars, parts=names)
        return _find_notes(library, query, within, top, transpose)


def find_motif(
    notes: str, within: PathLike | Iterable[PathLike], *, notation: str = "abc", top: int = 20, transpose: bool = True
) -> list[Hit]:
    """As `find_passage`, for a motif in ABC, or with `notation="pae"` in Plaine & Easie."""
    with _library() as library:
        return _find_notes(library, note_query(read_motif(notes, notation)), within, top, transpose)


def follow(score: PathLike, recording: PathLike) -> Performance:
    """The bars and beats of the score in the recording; none if it is other music."""
    with _library() as library:
        written, heard = load_score(library, absolute(score)), library.analyse(absolute(recording), choose_feature())
        return performance_of(heard.recording.path, follow_score(library, written, heard.recording))


def find_works(within: PathLike | Iterable[PathLike]) -> list[Work]:
    """The works that are played at least twice in these files and folders, found by their sound."""
    with import_lock:
        from mirviewer.library.works import finding

    with _library() as library:
        return finding.find_works(library, _prepared(library, _files(within), choose_feature()))


def work_table(work: Work, *, score: PathLike | None = None, by: Level = "bar") -> list[Row]:
    """A row for each performance and beat, bar or section, as `pandas.DataFrame` takes them.

    Without a `score` there are no bars, and tempi are only relative. A performance that cannot be aligned is left out
    with a warning.
    """
    if by not in LEVELS:
        raise ValueError(f"by must be one of {', '.join(LEVELS)}")
    if not work.members or not all(0 <= each.start < min(each.end, each.recording.duration) for each in work.members):
        raise ValueError("a work needs members, each of which starts within its recording and ends later")
    with _library() as library:
        if score is None:
            comparison = compare_by_reference(library, work.members)
        else:
            comparison = compare_by_score(library, work.members, load_score(library, absolute(score)))
    for member, cause in comparison.left_out:
        _warn(str(FileError(member.recording.path, cause)))
    return list(work_rows(work.name, comparison, by, Names()))


def analyze_rhythm(
    file: PathLike,
    *,
    bpm: float | None = None,
    beats_per_bar: int | None = None,
    methods: dict[str, str] | None = None,
    drums: bool = False,
) -> RhythmReport:
    """Give `bpm` or `beats_per_bar` if you know them. `methods` names one for "onsets", "tempo", "beats" or "meter"."""
    with import_lock:
        from mirviewer.rhythm.analysis import RhythmAnalysis
        from mirviewer.rhythm.frame_onsets import FrameOnsetSettings

    if (bpm is not None and not SLOWEST_BPM <= bpm <= FASTEST_BPM) or beats_per_bar not in (None, *range(2, 10)):
        raise ValueError(f"bpm must be between {SLOWEST_BPM} and {FASTEST_BPM}, and beats_per_bar between 2 and 9")
    chosen, analysis = with_changes(RhythmMethods(), methods or {}), RhythmAnalysis(absolute(file))
    curve, rhythm = (
        analysis.onsets(chosen, FrameOnsetSettings()),
        analysis.rhythm(chosen, Corrections(bpm, beats_per_bar)),
    )
    tempo, meter, beats = rhythm.tempo, rhythm.meter, rhythm.beats
    points = zip(beats.curve_times.tolist(), beats.curve_bpm.tolist(), strict=True)
    return RhythmReport(
        tempo=tempo.bpm and float(tempo.bpm),
        tempo_alternatives=tuple(map(float, tempo.alternatives)),
        tempo_confidence=float(tempo.confidence),
        meter=meter.beats_per_bar,
        subdivision=meter.subdivision,
        tatum=meter.tatum and float(meter.tatum),
        onsets=tuple(curve.pick(curve.threshold).tolist()),
        beats=tuple(beats.times.tolist()),
        downbeats=tuple(beats.downbeats.tolist()),
        tempo_curve=tuple(point for point in points if math.isfinite(point[1])),
        sections=tuple(map(float, analysis.first_pass().sections.boundaries)),
        drums=tuple(analysis.drums().hits()) if drums else None,
    )


def compute_feature(
    file: PathLike, feature: str = DEFAULT_FEATURE, *, settings: dict[str, int | float | str] | None = None
) -> Feature:
    """A feature of a whole recording or score, by one of the names that `mirviewer features --list` prints."""
    with _library() as library:
        return analysed_file(library, absolute(file), choose_feature(feature, settings)).feature


def describe(file: PathLike) -> Recording:
    """Length, sample rate, channels, tags and tuning."""
    with _library() as library:
        return library.analyse(absolute(file), choose_feature()).recording


def _find_notes(
    library: Library, query: NoteQuery, within: PathLike | Iterable[PathLike], top: int, transpose: bool
) -> list[Hit]:
    with import_lock:
        from mirviewer.library.search.notes import check, search_notes

    if top < 1:
        raise ValueError("top must be at least 1")
    check(query)
    corpus = library.corpus(_prepared(library, _files(within), choose_feature()), choose_feature())
    return search_notes(query, corpus, transpose=transpose, top=top).hits


def _files(within: PathLike | Iterable[PathLike]) -> list[Path]:
    found = scan([within] if isinstance(within, str | os.PathLike) else within)
    for problem in found.problems:
        if not any(folder in problem.path.parents for folder in found.folders):
            raise problem
        _warn(str(problem))
    return found.files


def _prepared(library: Library, files: list[Path], choice: FeatureChoice) -> list[Recording]:
    outcomes = library.prepare_all(files, choice)
    for problem in (each for each in outcomes if isinstance(each, FileError)):
        _warn(str(problem))
    return [each for each in outcomes if isinstance(each, Recording)]


def _library() -> Library:
    return Library(Home.default(), _warn)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=4)
