"""What the API's functions share."""

import logging
import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias, TypedDict

from mirviewer.common.errors import FileError
from mirviewer.features.catalogue import FeatureChoice
from mirviewer.features.notes import HIGHEST_TUNING_HZ, LOWEST_TUNING_HZ
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.recording import Recording
from mirviewer.project.study import Study
from mirviewer.rhythm.results import FASTEST_BPM, SLOWEST_BPM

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


def files_within(within: PathLike | Iterable[PathLike]) -> list[Path]:
    found = scan([within] if isinstance(within, str | os.PathLike) else within)
    for problem in found.problems:
        if not any(folder in problem.path.parents for folder in found.folders):
            raise problem
        warn(str(problem))
    return found.files


def prepared(study: Study, files: list[Path], choice: FeatureChoice) -> list[Recording]:
    outcomes = study.library.prepare_all(files, choice)
    for problem in (each for each in outcomes if isinstance(each, FileError)):
        warn(str(problem))
    return [each for each in outcomes if isinstance(each, Recording)]


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=4)
