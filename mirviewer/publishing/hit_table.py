"""Hits as CSV."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import printable
from mirviewer.common.tables import as_text_cell
from mirviewer.publishing.listing import Entry, Listing
from mirviewer.publishing.names import title_of

_COLUMNS = (
    "id rank title artist start end strength verdict shift tempo_ratio cost marked file "
    "query_start query_end query_file"
)
_MARKS = {True: "right", False: "wrong", None: ""}


def write_hit_table(path: Path, listings: Sequence[Listing]) -> None:
    with exported_file(path) as file:
        file.write(hit_table(listings))


def hit_table(listings: Sequence[Listing]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_COLUMNS.split())
    writer.writerows(_row(listing, entry) for listing in listings for entry in listing.entries)
    return text.getvalue().encode("utf-8-sig")  # without the mark, spreadsheets misread accents


def _row(listing: Listing, entry: Entry) -> list[object]:
    hit, query = entry.hit, listing.query
    return [
        _text(listing.id),
        entry.rank,
        _text(title_of(hit.file, entry.recording)),
        _text(entry.recording.tags.artist),
        *(f"{value:.3f}" for value in (hit.start, hit.end, hit.strength)),
        "query" if hit.is_query else hit.verdict,
        hit.shift,
        f"{hit.tempo_ratio:.3f}",
        f"{hit.cost:.4f}",
        _MARKS[entry.mark],
        _text(hit.file),
        *(f"{value:.3f}" for value in (query.start, query.end)),
        _text(query.file),
    ]


def _text(text: str | Path) -> str:
    return as_text_cell(printable(text).strip())
