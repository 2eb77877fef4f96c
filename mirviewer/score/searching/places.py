"""Where some notes may be played: chroma at several tempi proposes places, and so does the scan for a line."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.progress import Progress, part_of
from mirviewer.features.feature import FRAME_RATE
from mirviewer.library.search.chance_levels import chance_level_of
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.shortlist import resolved
from mirviewer.matching.archive import Windows
from mirviewer.matching.chance import ChanceLevel
from mirviewer.matching.coarse_scan import scan, scan_step
from mirviewer.matching.search import Match, best_matches
from mirviewer.matching.sweeps import matching_curves
from mirviewer.matching.variants import query_variants
from mirviewer.score.following.rendering import rendered_chroma
from mirviewer.score.model import Notes
from mirviewer.score.searching.confirming import tempo_weights
from mirviewer.score.searching.lines import SHIFTS, Line, PacedLine, paced_lines, scan_line, trace

MOST_SCANNED_HOURS = 20  # for a line, unless the search is exact

_PACE_STEP = 1.75
_CHORD_SECONDS = (0.06, 1.4)  # from the fastest to the slowest that the usual note of a query may take
_SLOWEST_PACE, _SLOW_SECONDS = 3, 45  # a query of many notes is stretched to whichever is longer
_SHORTEST_SECONDS = 1.5
_SAMPLE, _SAMPLE_FRAMES, _CANDIDATES = 8, 600, 40
_ARCHIVE_HOURS, _LEAST_IN_ARCHIVE = 200, 9  # coarse frames of the query, which are then fewer
_CHROMA_REACH, _SAME_FRAMES = 8, 5
_MOST_SIGHTINGS = 200  # at each tempo


class Proposal(NamedTuple):
    recording: int
    frames: Doubles  # of each chord, roughly
    reach: int  # by how many frames they may be out
    shift: int
    lead: float  # over unrelated music, in the proposer's own measure


@dataclass(frozen=True, eq=False)
class Version:
    """The notes' chroma at one tempo."""

    pace: float
    chroma: Floats
    variants: Floats
    chance: ChanceLevel

    @classmethod
    def of(cls, notes: Notes, pace: float, corpus: Corpus, *, transpose: bool) -> "Version":
        chroma = rendered_chroma(notes.stretched(pace), round(notes.ends.max() * pace * FRAME_RATE) + 1)
        chance = chance_level_of(chroma, corpus, "rotate" if transpose else None, _SAMPLE)
        return cls(pace, chroma, query_variants(chroma, "rotate" if transpose else None), chance)

    def lead(self, match: Match) -> float:
        """In spreads, which makes the tempi comparable."""
        return math.log(max(match.cost, 1e-3) / self.chance.typical_cost) / math.log(min(self.chance.spread, 0.99))


def likely_paces(places: Doubles, length: float) -> list[float]:
    usual = float(np.median(np.diff(places)))
    low = max(_CHORD_SECONDS[0] / usual, _SHORTEST_SECONDS / length)
    high = max(low, min(_CHORD_SECONDS[1] / usual, max(_SLOWEST_PACE, _SLOW_SECONDS / length)))
    steps = max(1, round(math.log(high / low, _PACE_STEP)))
    return [float(low * (high / low) ** ((step + 0.5) / steps)) for step in range(steps)]


def by_chroma(
    places: Doubles, versions: list[Version], corpus: Corpus, progress: Progress, *, is_exact: bool
) -> Iterator[Proposal]:
    """Best first, and a place that two tempi agree on only once."""

    def rated(version: Version, matches: Iterator[Match]) -> Iterator[tuple[float, Match, Version]]:
        return ((version.lead(match), match, version) for match in matches)

    streams, seen = [], list[Match]()
    for number, version in enumerate(versions):
        progress(number / len(versions))
        windows = corpus.archive.whole() if is_exact else _candidates(version, corpus)
        curves = matching_curves(
            version.variants, corpus.archive, windows, part_of(progress, *[number / len(versions)] * 2)
        )
        streams.append(rated(version, best_matches(version.variants, corpus.archive, curves)))
    for lead, match, version in heapq.merge(*streams, key=lambda each: -each[0]):
        if not any(
            (each.recording, each.shift) == (match.recording, match.shift)
            and abs(each.first - match.first) + abs(each.last - match.last) < 0.4 * (match.last - match.first)
            for each in seen
        ):
            seen.append(match)
            frames = np.interp(places * version.pace * FRAME_RATE, *match.path.T)
            yield Proposal(match.recording, frames, _CHROMA_REACH, match.shift, lead)


def by_line(
    line: Line,
    places: Doubles,
    corpus: Corpus,
    chroma: Iterator[Proposal],
    progress: Progress,
    *,
    transpose: bool,
    scans: bool,
) -> Iterator[Proposal]:
    """In turn: where `chroma` hears it bare, and where it stands out of any music, if it `scans` all recordings."""
    versions, shifts = paced_lines(line), SHIFTS if transpose else SHIFTS[SHIFTS % 12 == 0]
    if scans:
        levels = list(map(corpus.notes_of, corpus.recordings))
    else:  # a sample, to know what is usual
        sample = (corpus.notes_of(corpus.recordings[each]) for each in corpus.shuffled[:_SAMPLE])
        levels = [each[len(each) // 4 :][:_SAMPLE_FRAMES] for each in sample if each is not None]
    sightings, scales = scan_line(versions, levels, shifts, _MOST_SIGHTINGS, progress)

    def proposal(recording: int, paced: PacedLine, last: int, slack: int, tried: Integers) -> Proposal | None:
        own = corpus.notes_of(corpus.recordings[recording])
        if own is None or paced not in scales or not (found := trace(paced, own, last, slack, tried)):
            return None
        lead = (scales[paced][0] - found.cost) / scales[paced][1]
        return Proposal(recording, np.interp(places, line.starts, found.frames), 2 + paced.stride, found.shift, lead)

    def scanned() -> Iterator[Proposal | None]:
        seen: dict[int, list[int]] = {}
        for _, recording, last, paced in sightings if scans else ():
            if all(abs(last - each) >= _SAME_FRAMES for each in seen.setdefault(recording, [])):
                seen[recording].append(last)
                yield proposal(recording, paced, last, paced.stride, shifts)

    def traced(rough: Proposal) -> Proposal | None:
        frames = np.interp(line.starts, places, rough.frames)
        counts = tempo_weights(np.diff(line.starts), np.array(line.is_held[:-1]))
        pace = max(float(np.diff(frames) @ counts), 1) / FRAME_RATE / (np.diff(line.starts) @ counts)
        last, slack = round(frames[-1]), round(_CHROMA_REACH + np.ptp(frames) / 8)
        nearest = sorted(versions, key=lambda paced: abs(math.log(paced.pace / pace)))[:2]
        tries = (
            proposal(rough.recording, each, last, slack, shifts[(shifts - rough.shift) % 12 == 0]) for each in nearest
        )
        return max(filter(None, tries), key=lambda found: found.lead, default=None)

    return filter(None, chain.from_iterable(zip_longest(map(traced, chroma), scanned())))


def _candidates(version: Version, corpus: Corpus) -> Windows:
    """By the coarse scan, even of a query too short for it: at several tempi, the exact search would take too long."""
    archive, frames = corpus.archive, version.chroma.shape[1]
    step = (
        scan_step(frames, archive, _LEAST_IN_ARCHIVE)
        if corpus.seconds > 3600 * _ARCHIVE_HOURS
        else scan_step(frames, archive)
    )
    if not step and resolved("auto", corpus, 10 * frames) == "exact":
        return archive.whole()
    wanted, transpose = _CANDIDATES if step else 10 * _CANDIDATES, len(version.variants) > 1
    found = scan(version.chroma, archive, step or archive.steps[0], wanted, transpose=transpose)
    return archive.around(found.segments, found.frames, 2 * archive.steps[0] + frames // 8)
