"""Hits as CSV."""

from collections.abc import Sequence
from pathlib import Path

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import printable
from mirviewer.common.tables import as_csv, as_text_cell
from mirviewer.publishing.listing import ListedHit, Listing

_COLUMNS = (
    "id rank title artist start end strength verdict shift tempo_ratio cost marked file "
    "query_start query_end query_file name composer work movement performer conductor year tempo_is_sure "
    "track_number track bpm beat bars query_bars"
)
_MARKS = {True: "right", False: "wrong", None: ""}


def write_hit_table(path: Path, listings: Sequence[Listing]) -> None:
    with exported_file(path) as file:
        file.write(hit_table(listings))


def hit_table(listings: Sequence[Listing]) -> bytes:
    return as_csv(_COLUMNS.split(), (row for listing in listings for row in _rows(listing)))


def _rows(listing: Listing) -> list[list[object]]:
    names = listing.names.short([listing.source, *(entry.recording for entry in listing.entries)])[1:]
    return [_row(listing, entry, name) for entry, name in zip(listing.entries, names, strict=True)]


def _row(listing: Listing, entry: ListedHit, name: str) -> list[object]:
    hit, query, tags = entry.hit, listing.query, entry.recording.tags
    track = listing.track_of(hit)
    return [
        _text(listing.id),
        entry.rank,
        _text(listing.names.title(hit.file, entry.recording)),
        _text(tags.artist),
        *(f"{value:.3f}" for value in (hit.start, hit.end, hit.strength)),
        "query" if hit.is_query else hit.verdict,
        hit.shift,
        f"{hit.tempo_ratio:.3f}",
        f"{hit.cost:.4f}",
        _MARKS[entry.mark],
        _text(hit.file),
        *(f"{value:.3f}" for value in (query.start, query.end)),
        _text(query.file),
        *map(_text, (name, tags.composer, tags.work, tags.movement, tags.performer, tags.conductor, tags.year)),
        hit.tempo_is_sure,
        *((track.number, _text(track.title)) if track else ("", "")),
        *((f"{hit.bpm:.1f}", f"{hit.beat:g}") if hit.bpm and hit.beat else ("", "")),
        *(_text(listing.cite(each)) for each in (hit, query)),
    ]


def _text(text: str | Path) -> str:
    return as_text_cell(printable(text).strip())
