"""The functions that `mirviewer` exports. They share the library and cache of the window and the command line."""

import os
import warnings
from collections.abc import Iterable
from typing import TypeAlias

from mirviewer.common.errors import FileError
from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import DEFAULT_FEATURE, choose_feature
from mirviewer.features.feature import Feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import Hit
from mirviewer.library.search.methods import CODEBOOKS, METHODS, Codebook, Method

__all__ = ["Feature", "Hit", "Recording", "compute_feature", "describe", "find_passage"]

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
    found = scan([within] if isinstance(within, str | os.PathLike) else within)
    for problem in found.problems:
        if not any(folder in problem.path.parents for folder in found.folders):
            raise problem
        _warn(str(problem))
    with _library() as library:
        source = library.analyse(absolute(file), choice)
        query_passage(source.recording, start, end)
        recordings = []
        for outcome in library.prepare_all(found.files, choice):
            if isinstance(outcome, FileError):
                _warn(str(outcome))
            else:
                recordings.append(outcome)
        corpus = library.corpus(recordings, choice)
        return search(source, start, end, corpus, transpose=transpose, top=top, method=method, codebook=codebook).hits


def compute_feature(
    file: PathLike, feature: str = DEFAULT_FEATURE, *, settings: dict[str, int | float | str] | None = None
) -> Feature:
    """A feature of the whole recording, by one of the names that `mirviewer features --list` prints."""
    with _library() as library:
        return library.analyse(absolute(file), choose_feature(feature, settings)).feature


def describe(file: PathLike) -> Recording:
    """Length, sample rate, channels, tags and tuning."""
    with _library() as library:
        return library.analyse(absolute(file), choose_feature()).recording


def _library() -> Library:
    return Library(Home.default(), _warn)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)
