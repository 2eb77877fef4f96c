"""mirviewer match"""

import argparse
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from mirviewer.annotations.cue_sheets import Track
from mirviewer.annotations.tracks import TrackFinder
from mirviewer.audio.safe_export import check_folder
from mirviewer.cli.arguments import time_option, wrong_call
from mirviewer.cli.importing import Import, open_study
from mirviewer.cli.options import (
    add_feature_options,
    add_notes_options,
    check_export,
    chosen_feature,
    explained,
    typed_motif,
)
from mirviewer.cli.output import print_json, print_table, progress_bar, report
from mirviewer.cli.queries import ListedQuery, read_queries
from mirviewer.common.errors import FileError, MirviewerError, printable
from mirviewer.common.imports import import_lock
from mirviewer.common.times import format_span
from mirviewer.common.words import describe_shift
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.importing.scan import absolute
from mirviewer.library.recording import Place, Recording
from mirviewer.library.search.hits import Hit, SearchResult
from mirviewer.library.search.methods import CODEBOOKS, METHODS, Method
from mirviewer.project.judgements import judgements_of, mark_of
from mirviewer.project.study import Study
from mirviewer.publishing.excerpts import write_excerpts
from mirviewer.publishing.hit_table import write_hit_table
from mirviewer.publishing.listing import Listing, listing_of
from mirviewer.publishing.names import Names
from mirviewer.publishing.page import write_page
from mirviewer.score.process import Engraver
from mirviewer.score.reading.files import is_score
from mirviewer.score.searching.query import NoteQuery, note_query
from mirviewer.score.stored import load_score


@dataclass(frozen=True)
class _Answer:
    listing: Listing
    method: str
    notes: NoteQuery | None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="the recording or score that holds the passage")
    parser.add_argument("--start", type=time_option, help="seconds or m:ss.s; default: the recording's start")
    parser.add_argument("--end", type=time_option, help="default: the recording's end")
    add_notes_options(parser)
    parser.add_argument("--sung", action="store_true", help="FILE is one voice or instrument: find its tune")
    parser.add_argument("--queries", type=Path, metavar="LIST.csv", help="many passages: columns id, file, start, end")
    parser.add_argument(
        "--in", dest="paths", nargs="+", action="extend", required=True, metavar="PATH", help="recordings or folders"
    )
    add_feature_options(parser)
    parser.add_argument("--top", type=int, default=20, metavar="K", help="hits per query; default: 20")
    parser.add_argument("--no-transpose", action="store_true", help="search in the query's key only")
    parser.add_argument("--method", type=str.lower, choices=METHODS, default="auto", help=explained(METHODS))
    parser.add_argument("--codebook", type=str.lower, choices=CODEBOOKS, help=f"for index. {explained(CODEBOOKS)}")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--csv", type=absolute, metavar="OUT.csv", help="also write the hits as a table")
    parser.add_argument(
        "--excerpts", type=absolute, metavar="FOLDER", help="also write the hits as WAV, to a new folder"
    )
    parser.add_argument("--page", type=absolute, metavar="OUT.html", help="also write a web page with playable hits")


def run(options: argparse.Namespace) -> int:
    queries = _queries(options)
    choice = chosen_feature(options)
    method: Method = options.method if options.method != "auto" or not options.codebook else "index"
    if options.codebook and method != "index":
        raise wrong_call("--codebook goes with --method index")
    if method in ("scan", "index") and not choice.kind.is_chroma:
        raise wrong_call(f"--method {method} needs a chroma feature, such as robust or cens")
    if options.sung and (options.notes is not None or method != "auto" or choice != choose_feature()):
        raise wrong_call("--sung goes with a recording as FILE, and with no --feature or --method")
    _check_exports(options)
    rules: dict[str, Any] = {
        "transpose": not options.no_transpose,
        "top": options.top,
        "codebook": options.codebook or "notes",
    }
    with import_lock:
        from mirviewer.library.search.passages import query_passage, search
        from mirviewer.melody.singing import search_sung, sung_passage
        from mirviewer.score.searching.any_feature import find_notes
        from mirviewer.score.searching.notes import check

    answers: list[tuple[ListedQuery, _Answer | MirviewerError]] = []
    result: SearchResult | None = None  # the last
    tracks = TrackFinder(report)
    with open_study(options) as study, Engraver() as engraver:
        library = study.library
        notes_of = cache(partial(_note_query, study, engraver, options))
        if not options.queries and (notes := notes_of(queries[0])):  # fail before a long import
            check(notes)
        elif not options.queries and options.sung:
            singer = study.recording(queries[0].file)
            sung_passage(singer, study.pitch(singer), options.start, options.end)
        elif not options.queries:
            query_passage(library.analyse(queries[0].file, choice).recording, options.start, options.end)
        work = Import(options.paths)
        corpus = library.corpus(work.run(library, choice), choice)
        if not corpus.recordings:
            return 1
        for query in tqdm(queries, "Searching", unit="query", disable=None, leave=False):
            try:
                if notes := notes_of(query):
                    with_sound = bool(options.page or options.excerpts)
                    result, source = find_notes(library, notes, corpus, with_sound=with_sound, method=method, **rules)
                elif options.sung:
                    source, span = study.recording(query.file), (query.start, query.end)
                    result = search_sung(
                        source, study.pitch(source), *span, corpus, transpose=rules["transpose"], top=options.top
                    )
                else:
                    analysed = library.analyse(query.file, choice)
                    result = search(analysed, query.start, query.end, corpus, method=method, **rules)
                    source = analysed.recording
                listing = _listing(study, query, result, source, tracks)
                answers.append((query, _Answer(listing, result.method, notes)))
            except MirviewerError as error:
                if not options.queries:
                    raise
                report(f"query {query.id}: {error}")
                answers.append((query, error))
        unread = _export(options, [each.listing for _, each in answers if isinstance(each, _Answer)], result)

    if options.json:
        print_json([_as_json(query, answer) for query, answer in answers])
    else:
        for query, answer in answers:
            if isinstance(answer, _Answer):
                _print_hits(f"{query.id}: " if options.queries else "", answer.listing, answer.notes)
    return int(work.status or bool(unread) or any(isinstance(answer, MirviewerError) for _, answer in answers))


def _listing(study: Study, query: ListedQuery, result: SearchResult, source: Recording, tracks: TrackFinder) -> Listing:
    for path in {hit.file for hit in result.hits}:
        study.library.catalogue.complete_tags(path)
    bars = study.bars_of_hits(result, None if result.notes else source)
    marks = judgements_of(study.project, Place(source.id, *result.query.span))
    return listing_of(
        result,
        source,
        result.hits,
        query_id=query.id,
        mark_of=partial(mark_of, marks, result),
        names=Names(tags_of=study.project.tags),
        tracks=tracks,
        bars_of=bars.get,
    )


def _queries(options: argparse.Namespace) -> list[ListedQuery]:
    if sum(each is not None for each in (options.file, options.queries, options.notes)) != 1:
        raise wrong_call("give either FILE, --notes or --queries")
    if options.notation and options.notes is None:
        raise wrong_call("--notation goes with --notes")
    if (options.bars or options.part) and not (options.file and is_score(Path(options.file))):
        raise wrong_call("--bars and --part go with a score as FILE")
    if options.bars and (options.start is not None or options.end is not None):
        raise wrong_call("give either --bars or --start and --end")
    if options.top < 1:
        raise wrong_call("--top must be at least 1")
    if options.file is not None:
        return [ListedQuery("1", absolute(options.file), options.start, options.end)]
    if options.start is not None or options.end is not None:
        raise wrong_call("--start and --end go with FILE, not with --queries or --notes")
    if options.notes is not None:
        return [ListedQuery("1", Path(), None, None)]
    return read_queries(options.queries)


def _note_query(study: Study, engraver: Engraver, options: argparse.Namespace, query: ListedQuery) -> NoteQuery | None:
    """None for a recording."""
    if options.notes is not None:
        return note_query(typed_motif(study, options))
    if not is_score(query.file):
        return None
    score = study.heed(load_score(study.library, query.file, engraver=engraver))
    return note_query(score, bars=options.bars, parts=tuple(options.part), start=query.start, end=query.end)


def _check_exports(options: argparse.Namespace) -> None:
    """Before a long import."""
    if options.page and options.queries:
        raise wrong_call("--page shows one search; it goes with FILE, not with --queries")
    check_export("--csv", options.csv, ".csv")
    check_export("--page", options.page, ".html", ".htm")
    if options.excerpts:
        check_folder(options.excerpts)


def _export(options: argparse.Namespace, listings: list[Listing], result: SearchResult | None) -> list[FileError]:
    """Gives the recordings that could not be read."""
    unread: list[FileError] = []
    if options.excerpts:  # first, as the others may be meant to lie in its folder
        with progress_bar("Writing excerpts") as progress:
            unread += write_excerpts(options.excerpts, listings, progress)
    if options.csv:
        write_hit_table(options.csv, listings)
    if options.page and result:
        with progress_bar("Writing the page") as progress:
            unread += write_page(options.page, result, listings[0], progress)
    for message in dict.fromkeys(map(str, unread)):
        report(f"{message}; its sound is left out")
    return unread


def _as_json(query: ListedQuery, answer: _Answer | MirviewerError) -> dict[str, Any]:
    entry: dict[str, Any] = {"id": query.id, "file": str(query.file), "start": query.start, "end": query.end}
    if isinstance(answer, MirviewerError):
        return {**entry, "hits": [], "error": str(answer)}
    hits = [
        {
            name: round(value, 4) if isinstance(value, float) else value
            for name, value in vars(hit).items()
            if value is not None
        }
        | {"file": str(hit.file), **_track_fields(answer.listing.track_of(hit))}
        | ({"bars": bars} if (bars := answer.listing.cite(hit)) else {})
        | ({} if mark is None else {"marked": "right" if mark else "wrong"})
        for hit, mark in ((each.hit, each.mark) for each in answer.listing.entries)
    ]
    start, end = answer.notes.span if answer.notes else (answer.listing.query.start, answer.listing.query.end)
    if answer.notes:
        entry |= {"bars": answer.notes.bars} if answer.notes.score.path else {"file": None}
    elif bars := answer.listing.cite(answer.listing.query):
        entry["bars"] = bars
    return {
        **entry,
        "start": start,
        "end": round(end, 6),
        "method": answer.method,
        "hits": hits,
    }


def _track_fields(track: Track | None) -> dict[str, Any]:
    return {"track_number": track.number, "track": track.title} if track else {}


def _print_hits(prefix: str, listing: Listing, notes: NoteQuery | None) -> None:
    query = listing.query
    print(
        prefix
        + printable(notes.title if notes else f"{printable(query.file)} {format_span(query.start, query.end, 1)}")
    )
    if not any(entry.hit.verdict == "clear" for entry in listing.others):
        print(f"No clear match elsewhere. {listing.weakness}".rstrip())
    elif listing.weakness and any(entry.hit.verdict == "possible" for entry in listing.others):
        print(listing.weakness)
    rows = [[str(entry.rank), *_cells(entry.hit)] for entry in listing.entries]
    header = ["rank", "time", "strength", "match", "key", "tempo", "file"]
    if any(cited := [printable(listing.cite(entry.hit, short=True)) for entry in listing.entries]):
        header.insert(2, "bars")
        rows = [[*row[:2], bars, *row[2:]] for row, bars in zip(rows, cited, strict=True)]
    tracks = [listing.track_of(entry.hit) for entry in listing.entries]
    if any(tracks):
        header.append("track")
        rows = [[*row, printable(track.name) if track else ""] for row, track in zip(rows, tracks, strict=True)]
    print_table(header, rows)
    print()


def _cells(hit: Hit) -> list[str]:
    rating = [f"{100 * hit.strength:.0f} %", "the query" if hit.is_query else hit.verdict]
    differences = [describe_shift(hit.shift), hit.tempo_text]
    return [format_span(hit.start, hit.end, 1), *rating, *differences, printable(hit.file)]
