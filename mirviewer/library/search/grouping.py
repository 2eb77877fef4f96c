"""Hits by recording, so that the repeats within one do not push the others down the list."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from mirviewer.library.search.hits import Hit, SearchResult


def by_recording(hits: Iterable[Hit]) -> dict[Path, list[Hit]]:
    """In the order of their first hits. The query's own passage is in no group."""
    groups = defaultdict(list)
    for hit in hits:
        if not hit.is_query:
            groups[hit.file].append(hit)
    return groups


def arranged(result: SearchResult, *, grouped: bool, without: str | None) -> SearchResult:
    """Grouped, the best hit of each recording ranks before all repeats. `without` is a recording's id."""
    hits = [hit for hit in result.hits if hit.is_query or result.recording_of(hit).id != without]
    if grouped:
        best = {group[0] for group in by_recording(hits).values()}
        hits.sort(key=lambda hit: (not hit.is_query, hit.verdict == "chance", hit not in best))
    return result if hits == result.hits else replace(result, hits=hits)
