"""The functions that `mirviewer` exports. They share the library and cache of the window and the command line."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from mirviewer.common.errors import FileError
from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import DEFAULT_FEATURE, FeatureChoice, choose_feature
from mirviewer.features.feature import Feature
from mirviewer.library.home import Home
from mirviewer.library.importing.scan import absolute, scan
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording
from mirviewer.library.scores.stored import follow_score, load_score
from mirviewer.library.scores.tones import analysed_file
from mirviewer.library.search.hits import Hit
from mirviewer.library.search.methods import CODEBOOKS, METHODS, Codebook, Method
from mirviewer.score.performance import Bar, Performance, performance_of
from mirviewer.score.query import NoteQuery, note_query
from mirviewer.score.reading import read_motif

__all__ = [
    "Bar",
    "Feature",
    "Hit",
    "Performance",
    "Recording",
    "compute_feature",
    "describe",
    "find_bars",
    "find_motif",
    "find_passage",
    "follow",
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
