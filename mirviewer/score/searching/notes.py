"""The search for notes, whose tempo is not known: chroma at several tempi proposes places, and the notes decide."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from mirviewer.common.arrays import Floats
from mirviewer.common.errors import QueryError
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.feature import FRAME_RATE, Transposition
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.hits import LONGEST_QUERY_SECONDS, Hit, Passage, SearchResult
from mirviewer.library.search.methods import Method
from mirviewer.library.search.passages import chance_level_of
from mirviewer.library.search.shortlist import resolved
from mirviewer.matching.archive import Windows
from mirviewer.matching.chance import ChanceLevel
from mirviewer.matching.coarse_scan import scan, scan_step
from mirviewer.matching.search import Match, best_matches, overlap
from mirviewer.matching.sweeps import matching_curves
from mirviewer.matching.variants import query_variants
from mirviewer.score.following.rendering import KEYS, rendered_chroma
from mirviewer.score.model import Notes
from mirviewer.score.searching.confirming import Chords, Standard
from mirviewer.score.searching.query import NoteQuery

FEWEST_CHORDS, _FEW_CHORDS = 3, 12

_PACE_STEP = 1.75
_CHORD_SECONDS = (0.06, 1.4)  # from the fastest to the slowest that the usual note of a query may take
_SLOWEST_PACE, _SLOW_SECONDS = 3, 45  # a query of many notes is stretched to whichever is longer
_SHORTEST_SECONDS, _PROBE_SECONDS = 1.5, 20
_SPARE_PLACES, _LEAST_PLACES, _SAMPLE = 20, 40, 8
_CHROMA_WEIGHT = 1 / 30
_SURE_SECONDS = 3


@dataclass(frozen=True, eq=False)
class _Version:
    """The query at one tempo."""

    pace: float
    chroma: Floats
    variants: Floats
    chance: ChanceLevel

    def lead(self, match: Match) -> float:
        """Over unrelated music, in spreads, which makes the tempi comparable."""
        return math.log(max(match.cost, 1e-3) / self.chance.typical_cost) / math.log(min(self.chance.spread, 0.99))


@dataclass(frozen=True, eq=False)
class _Place:
    match: Match  # with the ends that its notes give it
    start: float
    end: float
    merit: float
    version: _Version


def check(query: NoteQuery) -> None:
    """Raises `QueryError` if it cannot be searched for."""
    if len(Chords(query.notes).places) < FEWEST_CHORDS:
        raise QueryError(query.file, f"there are too few notes to search for; the least is {FEWEST_CHORDS}, better 12")
    if query.notes.ends.max() > LONGEST_QUERY_SECONDS:
        raise QueryError(
            query.file, f"it is too long to search for; choose bars of at most {LONGEST_QUERY_SECONDS // 60} minutes"
        )


def search_notes(
    query: NoteQuery,
    corpus: Corpus,
    *,
    transpose: bool = True,
    top: int = 20,
    most_by_chance: int | None = None,
    method: Method = "auto",
    progress: Progress = no_progress,
) -> SearchResult:
    """In a corpus of the default feature. The result's query is the score's passage; it has no sound yet."""
    check(query)
    keys: Transposition = "rotate" if transpose else None
    notes, chords = query.notes, Chords(query.notes)
    length, is_exact = float(notes.ends.max()), method == "exact"
    paces = _paces(chords, length)
    if length > 3 * _PROBE_SECONDS:  # so long a query is tried only at the tempo that suits its opening
        opening = notes.within(0, _PROBE_SECONDS)
        if len((first_chords := Chords(opening)).places) >= FEWEST_CHORDS:
            tried = [_version(opening, each, corpus, keys) for each in paces]
            paces = [each.version.pace for each in _places(first_chords, tried, corpus, 0, is_exact, progress)[:1]]
        paces = [min(paces or [1], key=lambda pace: abs(math.log(pace)))]
    versions = [_version(notes, pace, corpus, keys) for pace in paces]
    places = _places(chords, versions, corpus, top, is_exact, part_of(progress, 0, 0.8))
    best = places[0].version if places else versions[0]
    standard = Standard.among([each.merit for each in places], len(chords.places))

    hits: list[Hit] = []
    quarters = query.quarters
    meter = query.score.measures[query.score.measure_at(query.start)].meter
    beat = 1.0 if meter.unit == 4 and not query.score.path else meter.beat  # six quarters of a motif are no 6/4
    for place in places[:top]:
        recording, seconds = corpus.recordings[place.match.recording], place.end - place.start
        # On the curve's scale, and below its line where the hit is clear.
        cost = best.chance.clear_cost * math.exp(standard.clear - place.merit)
        where = (recording.path, place.start, min(place.end, recording.duration))
        rating = (best.chance.strength(cost), standard.verdict(place.merit))
        is_sure, bpm = seconds >= _SURE_SECONDS, 60 * quarters / beat / seconds
        hits.append(Hit(*where, cost, place.match.shift, length / seconds, *rating, False, is_sure, bpm, beat))
        if sum(hit.verdict == "chance" for hit in hits) == most_by_chance:
            break
    method = "exact" if resolved(method, corpus, best.chroma.shape[1]) == "exact" else "scan"
    windows = corpus.archive.whole() if method == "exact" else _around(places[: len(hits)], corpus, best)
    curves = matching_curves(best.variants, corpus.archive, windows, part_of(progress, 0.8, 1))
    passage = Passage(query.file, *query.span)
    weakness = "There are only a few notes: add more." if len(chords.places) < _FEW_CHORDS else ""
    return SearchResult(
        passage, hits, corpus, curves, best.chance, method, best.variants, passage, weakness, query, best.pace
    )


def warm_up() -> None:
    """Compile or load the second stage's kernel, so that the first search does not wait for it."""
    notes = Notes(np.arange(3.0), np.arange(1.0, 4), np.full(3, 60), np.zeros(3, np.int64), np.ones(3, bool))
    Chords(notes).confirm(np.ones((40, KEYS), np.uint8), np.arange(0.0, 30, 10), 0)


def _paces(chords: Chords, length: float) -> list[float]:
    usual = float(np.median(np.diff(chords.places)))
    low = max(_CHORD_SECONDS[0] / usual, _SHORTEST_SECONDS / length)
    high = max(low, min(_CHORD_SECONDS[1] / usual, max(_SLOWEST_PACE, _SLOW_SECONDS / length)))
    count = max(1, round(math.log(high / low, _PACE_STEP)))
    return [float(low * (high / low) ** ((step + 0.5) / count)) for step in range(count)]


def _version(notes: Notes, pace: float, corpus: Corpus, keys: Transposition) -> _Version:
    chroma = rendered_chroma(notes.stretched(pace), round(notes.ends.max() * pace * FRAME_RATE) + 1)
    return _Version(pace, chroma, query_variants(chroma, keys), chance_level_of(chroma, corpus, keys, _SAMPLE))


def _candidates(chroma: Floats, corpus: Corpus, count: int, keys: Transposition) -> Windows:
    """By the coarse scan, even of a query too short for it: at several tempi, the exact search would take too long."""
    archive, frames = corpus.archive, chroma.shape[1]
    step = scan_step(frames, archive)
    if not step and resolved("auto", corpus, 10 * frames) == "exact":
        return archive.whole()
    found = scan(chroma, archive, step or archive.steps[0], count if step else 10 * count, transpose=keys is not None)
    return archive.around(found.segments, found.frames, 2 * archive.steps[0] + frames // 8)


def _places(
    chords: Chords, versions: list[_Version], corpus: Corpus, top: int, is_exact: bool, progress: Progress
) -> list[_Place]:
    """Distinct ones, best first."""
    count = max(_LEAST_PLACES, top + _SPARE_PLACES)
    streams = []
    for number, version in enumerate(versions):
        progress(0.6 * number / len(versions))
        keys: Transposition = "rotate" if len(version.variants) > 1 else None
        windows = corpus.archive.whole() if is_exact else _candidates(version.chroma, corpus, count // 2, keys)
        curves = matching_curves(version.variants, corpus.archive, windows, lambda _: progress(0.6))
        streams.append(_rated(version, best_matches(version.variants, corpus.archive, curves)))
    places: list[_Place] = []
    for lead, match, version in islice(_distinct(streams), count):
        progress(0.6 + 0.4 * len(places) / count)
        levels = corpus.notes_of(corpus.recordings[match.recording])
        if levels is not None and match.last < len(levels):
            rough = np.interp(chords.places * version.pace * FRAME_RATE, *match.path.T)
            found = chords.confirm(levels, rough, match.shift)
            ends = replace(match, first=round(found.start * FRAME_RATE), last=round(found.end * FRAME_RATE))
            if found.end > found.start:
                places.append(_Place(ends, found.start, found.end, found.merit + _CHROMA_WEIGHT * lead, version))
    kept: list[_Place] = []
    for place in sorted(places, key=lambda each: -each.merit):
        if not any(
            each.match.recording == place.match.recording and overlap(each.match, place.match) > 0.5 for each in kept
        ):
            kept.append(place)
    return kept


def _rated(version: _Version, matches: Iterator[Match]) -> Iterator[tuple[float, Match, _Version]]:
    return ((version.lead(match), match, version) for match in matches)


def _distinct(streams: list[Iterator[tuple[float, Match, _Version]]]) -> Iterator[tuple[float, Match, _Version]]:
    """Best first, and a place that two tempi agree on only once."""
    seen: list[Match] = []
    for rated in heapq.merge(*streams, key=lambda each: -each[0]):
        match = rated[1]
        slack = 0.2 * (match.last - match.first)
        if not any(
            (each.recording, each.shift) == (match.recording, match.shift)
            and abs(each.first - match.first) + abs(each.last - match.last) < 2 * slack
            for each in seen
        ):
            seen.append(match)
            yield rated


def _around(places: list[_Place], corpus: Corpus, version: _Version) -> Windows:
    recordings, lasts = (
        np.array([(each.match.recording, each.match.last) for each in places], np.int64).reshape(-1, 2).T
    )
    reach = 8 + version.chroma.shape[1] // 8
    return Windows.merged(
        recordings, (lasts - reach).clip(min=0), np.minimum(lasts + reach, corpus.archive.lengths[recordings])
    )
