"""What the API's functions share."""

import logging
import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeAlias, TypedDict

from mirviewer.common.errors import FileError
from mirviewer.features.catalogue import FeatureChoice
from mirviewer.features.notes import HIGHEST_TUNING_HZ, LOWEST_TUNING_HZ
from mirviewer.library.importing.scan import Scan, absolute, scan
from mirviewer.library.recording import Recording
from mirviewer.project.study import Study
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM
from mirviewer.score.motifs.motif import Motif, motif_in
from mirviewer.score.reading.files import read_motif
from mirviewer.score.searching.query import note_query

PathLike: TypeAlias = str | os.PathLike[str]


class Whose(TypedDict, total=False):
    """Which corrections to answer with. Without any of these, those of the user's collection."""

    workspace: PathLike | None
    automatic: bool  # none at all
    tuning: float | None  # the pitch of A in Hz, in all recordings of the call


def open_study(*, workspace: PathLike | None = None, automatic: bool = False, tuning: float | None = None) -> Study:
    """That corrections were used is logged, as a warning would stop a script that has made warnings errors."""
    if workspace is not None and automatic:
        raise ValueError("give either workspace or automatic")
    return Study(
        warn,
        lambda account: logging.getLogger("mirviewer").warning(
            "mirviewer: %s; automatic=True leaves them out", account
        ),
        workspace=None if workspace is None else absolute(workspace),
        automatic=automatic,
        tuning_hz=checked_tuning(tuning),
    )


def checked_tuning(hz: float | None) -> float | None:
    if hz is not None and not LOWEST_TUNING_HZ <= hz <= HIGHEST_TUNING_HZ:
        raise ValueError(f"the tuning must be from {LOWEST_TUNING_HZ:g} to {HIGHEST_TUNING_HZ:g} Hz")
    return hz and float(hz)


def check_counting(bpm: float | None, beats_per_bar: int | None) -> None:
    if (bpm is not None and not SLOWEST_BPM <= bpm <= FASTEST_BPM) or beats_per_bar not in (None, *range(2, 10)):
        raise ValueError(f"bpm must be between {SLOWEST_BPM} and {FASTEST_BPM}, and beats_per_bar between 2 and 9")


def files_within(within: PathLike | Iterable[PathLike], look: Callable[[list[Path]], Scan] = scan) -> list[Path]:
    found = look([Path(within)] if isinstance(within, str | os.PathLike) else list(map(Path, within)))
    for problem in found.problems:
        if not any(folder in problem.path.parents for folder in found.folders):
            raise problem
        warn(str(problem))
    return found.files


def motif_named(
    study: Study, score: PathLike | None, bars: str, parts: Iterable[str] | str, notes: str | None, notation: str
) -> Motif:
    if notes is not None and score is None:
        return motif_in(note_query(study.heed(read_motif(notes, notation))))
    if notes is not None or score is None:
        raise ValueError("give either a score or notes")
    names = (parts,) if isinstance(parts, str) else tuple(parts)
    return motif_in(note_query(study.score(absolute(score)), bars=bars, parts=names))


def prepared(study: Study, files: list[Path], choice: FeatureChoice) -> list[Recording]:
    outcomes = study.library.prepare_all(files, choice)
    for problem in (each for each in outcomes if isinstance(each, FileError)):
        warn(str(problem))
    return [each for each in outcomes if isinstance(each, Recording)]


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=4)
