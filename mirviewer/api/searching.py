"""Finding a passage, some bars or a motif."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Unpack

from mirviewer.api.common import PathLike, Whose, files_within, motif_named, open_study, prepared, warn
from mirviewer.common.imports import import_lock
from mirviewer.features.catalogue import DEFAULT_FEATURE, choose_feature
from mirviewer.library.importing.scan import absolute
from mirviewer.library.search.hits import Hit, SearchResult
from mirviewer.library.search.methods import CODEBOOKS, METHODS, Codebook, Method
from mirviewer.project.motif_study import heard_returns, returns_in
from mirviewer.project.study import Study
from mirviewer.score.motifs.collection import scan_scores
from mirviewer.score.motifs.motif import checked_forms
from mirviewer.score.motifs.returns import Return
from mirviewer.score.reading.files import read_motif
from mirviewer.score.searching.query import NoteQuery, note_query
from mirviewer.score.stored import load_score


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
    **whose: Unpack[Whose],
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
    files = files_within(within)
    with open_study(**whose) as study:
        source = study.library.analyse(absolute(file), choice)
        query_passage(source.recording, start, end)
        corpus = study.library.corpus(prepared(study, files, choice), choice)
        result = search(source, start, end, corpus, transpose=transpose, top=top, method=method, codebook=codebook)
        return _cited(study, result)


def find_sung(
    file: PathLike,
    within: PathLike | Iterable[PathLike],
    *,
    start: float | None = None,
    end: float | None = None,
    top: int = 20,
    transpose: bool = True,
    **whose: Unpack[Whose],
) -> list[Hit]:
    """As `find_passage`, for the tune of a `file` that holds one voice or instrument."""
    with import_lock:
        from mirviewer.melody.singing import search_sung, sung_passage
    if top < 1:
        raise ValueError("top must be at least 1")
    files = files_within(within)
    with open_study(**whose) as study:
        curve = study.pitch(singer := study.recording(absolute(file)))
        sung_passage(singer, curve, start, end)
        corpus = study.library.corpus(prepared(study, files, choose_feature()), choose_feature())
        return _cited(study, search_sung(singer, curve, start, end, corpus, transpose=transpose, top=top))


def find_bars(
    score: PathLike,
    within: PathLike | Iterable[PathLike],
    *,
    bars: str = "",
    parts: Iterable[str] | str = (),
    top: int = 20,
    transpose: bool = True,
    **whose: Unpack[Whose],
) -> list[Hit]:
    """As `find_passage`, for printed `bars` such as "5-8" of a score, in all `parts` or those named."""
    with open_study(**whose) as study:
        names = (parts,) if isinstance(parts, str) else tuple(parts)
        query = note_query(study.heed(load_score(study.library, absolute(score))), bars=bars, parts=names)
        return _find_notes(study, query, within, top, transpose)


def find_motif(
    notes: str,
    within: PathLike | Iterable[PathLike],
    *,
    notation: str = "abc",
    top: int = 20,
    transpose: bool = True,
    **whose: Unpack[Whose],
) -> list[Hit]:
    """As `find_passage`, for a motif in ABC, or with `notation="pae"` in Plaine & Easie."""
    with open_study(**whose) as study:
        return _find_notes(study, note_query(study.heed(read_motif(notes, notation))), within, top, transpose)


def find_returns(
    within: PathLike | Iterable[PathLike],
    *,
    score: PathLike | None = None,
    bars: str = "",
    parts: Iterable[str] | str = (),
    notes: str | None = None,
    notation: str = "abc",
    forms: Iterable[str] | str = "plain",
    recordings: PathLike | Iterable[PathLike] = (),
    top: int = 100,
    **whose: Unpack[Whose],
) -> list[Return]:
    """Where a motif comes back in the scores and folders `within`, best first, and where `recordings` play that.

    The motif is the top line of printed `bars` of a `score`, or typed `notes`. `forms` are some of "plain", "inverted",
    "retrograde" and "rhythm".
    """
    if top < 1:
        raise ValueError("top must be at least 1")
    wanted, files, sounds = checked_forms(forms), files_within(within, scan_scores), files_within(recordings)
    with open_study(**whose) as study:
        motif = motif_named(study, score, bars, parts, notes, notation)
        found, unread = returns_in(study, motif, files, wanted, top)
        for problem in unread:
            if len(files) == 1:
                raise problem
            warn(str(problem))
        return (
            heard_returns(study, found.returns, prepared(study, sounds, choose_feature())) if sounds else found.returns
        )


def _find_notes(
    study: Study, query: NoteQuery, within: PathLike | Iterable[PathLike], top: int, transpose: bool
) -> list[Hit]:
    with import_lock:
        from mirviewer.score.searching.notes import check, search_notes

    if top < 1:
        raise ValueError("top must be at least 1")
    check(query)
    corpus = study.library.corpus(prepared(study, files_within(within), choose_feature()), choose_feature())
    return _cited(study, search_notes(query, corpus, transpose=transpose, top=top))


def _cited(study: Study, result: SearchResult) -> list[Hit]:
    bars = study.bars_of_hits(result, None)
    own = (bars.get(result.recording_of(hit)) for hit in result.hits)
    return [
        replace(hit, bars=each.cite(*hit.span) or None) if each else hit
        for hit, each in zip(result.hits, own, strict=True)
    ]
