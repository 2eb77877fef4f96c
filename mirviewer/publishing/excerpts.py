"""Hits as a folder of audio files."""

import os
from collections.abc import Sequence
from pathlib import Path

from mirviewer.audio.safe_export import exported_folder
from mirviewer.common.errors import FileError
from mirviewer.common.files import file_name, unused
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.common.times import format_time
from mirviewer.library.search.hits import Passage
from mirviewer.publishing.hit_table import hit_table
from mirviewer.publishing.listing import Listing
from mirviewer.publishing.sound import write_wav

_TABLE = "hits.csv"


def write_excerpts(folder: Path, listings: Sequence[Listing], progress: Progress = no_progress) -> list[FileError]:
    """A new folder with each query, its hits and their table. Gives the recordings that could not be read."""
    wanted = [each for listing in listings for each in _named_passages(listing, with_id=len(listings) > 1)]
    problems: list[FileError] = []
    with exported_folder(folder) as partial:
        for done, (name, passage) in enumerate(wanted):
            path = unused(partial, name, ".wav")
            try:
                with path.open("xb") as file:
                    write_wav(file, passage, part_of(progress, done / len(wanted), (done + 1) / len(wanted)))
                    file.flush()
                    os.fsync(file.fileno())
            except FileError as error:
                path.unlink()
                problems.append(error)
        if problems and len(problems) == len(wanted):
            raise problems[0]
        (partial / _TABLE).write_bytes(hit_table(listings))
    return list({error.path: error for error in problems}.values())


def _named_passages(listing: Listing, *, with_id: bool) -> list[tuple[str, Passage]]:
    """The names sort by rank, and say where each excerpt is from."""
    digits = max(2, len(str(len(listing.others))))
    prefix = f"{file_name(listing.id[:20])} " if with_id else ""
    ranked = [(f"{0:0{digits}} query", listing.query), *((f"{e.rank:0{digits}}", e.hit) for e in listing.others)]
    names = [each.file.stem for _, each in ranked]
    if len(set(names)) < len({each.file for _, each in ranked}):  # "01" beside "01"
        names = listing.names.short([listing.source, *(entry.recording for entry in listing.others)])
    return [
        (f"{prefix}{rank} {file_name(name)} {span_name(each)}{_bars_name(listing, each)}", each)
        for (rank, each), name in zip(ranked, names, strict=True)
    ]


def _bars_name(listing: Listing, passage: Passage) -> str:
    cited = listing.cite(passage, short=True)
    return f" {file_name(cited.replace('–', '-').replace('?', ' approx'))}" if cited else ""


def span_name(passage: Passage) -> str:
    """`1m05s-1m20s`, as a file name cannot hold a colon."""
    parts = [format_time(time).split(":") for time in (passage.start, passage.end)]
    return "-".join("".join(map(str.__add__, each, "hms"[-len(each) :])) for each in parts)
