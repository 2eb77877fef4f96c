"""A query and its hits, as every export lists them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from mirviewer.annotations.cue_sheets import Track
from mirviewer.annotations.tracks import TrackFinder
from mirviewer.library.recording import Recording
from mirviewer.library.search.hits import Hit, Passage, SearchResult
from mirviewer.publishing.names import Names
from mirviewer.score.bar_map import BarMap


@dataclass(frozen=True)
class ListedHit:
    rank: int  # from 1; 0 for the query's own passage
    hit: Hit
    recording: Recording
    mark: bool | None  # whether the user has marked it as right


@dataclass(frozen=True)
class Listing:
    """It holds no curves, which for many queries would fill the memory."""

    id: str
    query: Passage
    source: Recording
    entries: list[ListedHit]
    weakness: str = ""
    tracks: TrackFinder = field(default_factory=TrackFinder, compare=False)
    bars: Mapping[Path, BarMap] = field(default_factory=dict, compare=False)

    def cite(self, passage: Passage, *, short: bool = False) -> str:
        """Empty where no bars are known."""
        bars = self.bars.get(passage.file)
        return bars.cite(passage.start, passage.end, short=short) if bars else ""

    def track_of(self, passage: Passage) -> Track | None:
        """In a CD image. It may read the disk."""
        return self.tracks.track_at(passage.file, passage.middle)

    @property
    def others(self) -> list[ListedHit]:
        return [entry for entry in self.entries if not entry.hit.is_query]

    @cached_property
    def names(self) -> Names:
        return Names([self.source, *(entry.recording for entry in self.entries)])


def listing_of(
    result: SearchResult,
    source: Recording,
    hits: Iterable[Hit],
    *,
    query_id: str = "1",
    mark_of: Callable[[Hit], bool | None] = lambda hit: None,
    names: Names | None = None,
    tracks: TrackFinder | None = None,
    bars_of: Callable[[Recording], BarMap | None] = lambda recording: None,
) -> Listing:
    """`names` knows of those that were changed since the search."""
    ranks, current = result.ranks, (names or Names()).current
    entries = [ListedHit(ranks.get(hit, 0), hit, current(result.recording_of(hit)), mark_of(hit)) for hit in hits]
    bars = {each.path: found for each in (source, *(entry.recording for entry in entries)) if (found := bars_of(each))}
    return Listing(query_id, result.query, current(source), entries, result.weakness, tracks or TrackFinder(), bars)
