"""The search for notes, whose tempo is not known: places are proposed, and the notes decide."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from mirviewer.common.errors import QueryError
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.feature import FRAME_RATE
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.hits import LONGEST_QUERY_SECONDS, Hit, Passage, SearchResult
from mirviewer.library.search.methods import Method
from mirviewer.library.search.shortlist import resolved
from mirviewer.matching.archive import Windows
from mirviewer.matching.sweeps import matching_curves
from mirviewer.score.following.rendering import KEYS
from mirviewer.score.model import SAME_PLACE, Notes
from mirviewer.score.motifs.motif import top_line
from mirviewer.score.searching.confirming import Chords, Confirmation
from mirviewer.score.searching.lines import SHIFTS, Line, paced_lines, scan_line, trace
from mirviewer.score.searching.merit import CLEAR, OF_CHORDS, OF_LINE, Judge
from mirviewer.score.searching.places import MOST_SCANNED_HOURS, Proposal, Version, by_chroma, by_line, likely_paces
from mirviewer.score.searching.query import NoteQuery

FEWEST_CHORDS, _FEW_CHORDS = 3, 12

_PROBE_SECONDS, _LONGEST_UNPROBED = 20, 60
_LEAST_LINE_SHARE, _LONGEST_LINE = 0.7, 120  # of the pitch classes struck; notes
_BATCH, _MOST_BATCHES = 40, 12
_SURE_SECONDS, _TOGETHER_SECONDS = 3, 0.045


@dataclass(frozen=True, eq=False)
class _Place:
    recording: int
    shift: int
    found: Confirmation
    merit: float


def check(query: NoteQuery) -> None:
    """Raises `QueryError` if it cannot be searched for."""
    if len(Chords(_struck_together(query.notes)).places) < FEWEST_CHORDS:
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
    chords = Chords(notes := _struck_together(query.notes), query.holds)
    line, length = _line_of(notes, chords), float(notes.ends.max())
    is_scanned = method == "exact" or corpus.seconds <= 3600 * MOST_SCANNED_HOURS
    proposals = _by_chroma(notes, chords, corpus, transpose, method, part_of(progress, 0, 0.2))
    if line:
        step = part_of(progress, 0.2, 0.6)
        proposals = by_line(line, chords.places, corpus, proposals, step, transpose=transpose, scans=is_scanned)
    places = _places(chords, line, proposals, corpus, part_of(progress, 0.6, 0.8))
    paces = likely_paces(chords.places, length)
    pace = min(max(places[0].found.pace if places else 1, paces[0] / 2), paces[-1] * 2)
    best = Version.of(notes, pace, corpus, transpose=transpose)

    hits: list[Hit] = []
    meter = query.score.measures[query.score.measure_at(query.start)].meter
    beat = 1.0 if meter.unit == 4 and not query.score.path else meter.beat  # six quarters of a motif are no 6/4
    for place in places[:top]:
        recording, found = corpus.recordings[place.recording], place.found
        cost = best.chance.cost_of(place.merit)
        where = (recording.path, found.start, min(found.end, recording.duration))
        rating = (best.chance.strength(cost), best.chance.verdict(cost))
        is_sure, bpm = length * found.pace >= _SURE_SECONDS, 60 * query.quarters / beat / (length * found.pace)
        hits.append(Hit(*where, cost, (place.shift + 5) % 12 - 5, 1 / found.pace, *rating, False, is_sure, bpm, beat))
        if sum(hit.verdict == "chance" for hit in hits) == most_by_chance:
            break
    method = "exact" if resolved(method, corpus, best.chroma.shape[1]) == "exact" else "scan"
    windows = corpus.archive.whole() if method == "exact" else _around(places[: len(hits)], corpus, best)
    curves = matching_curves(best.variants, corpus.archive, windows, part_of(progress, 0.8, 1))
    passage, weakness = Passage(query.file, *query.span), _weakness(chords, is_unscanned=bool(line) and not is_scanned)
    return SearchResult(
        passage, hits, corpus, curves, best.chance, method, best.variants, passage, weakness, query, best.pace
    )


def warm_up() -> None:
    """Compile or load the kernels, so that the first search does not wait for them."""
    notes = Notes(np.arange(3.0), np.arange(1.0, 4), np.full(3, 60), np.zeros(3, np.int64), np.ones(3, bool))
    levels, paced = (
        np.ones((40, KEYS), np.uint8),
        paced_lines(Line(notes.starts, notes.ends, notes.pitches, [False] * 3))[0],
    )
    Chords(notes).confirm(levels, np.arange(0.0, 30, 10), 1, 0, is_line=False)
    scan_line([paced], [levels], SHIFTS, 1, no_progress)
    trace(paced, levels, 20, 1, SHIFTS)


def _struck_together(notes: Notes) -> Notes:
    """In a MIDI file that was played, a chord's notes start one by one, and would pass for very fast music."""
    starts = notes.starts.copy()
    for number in range(1, len(starts)):
        if starts[number] - starts[number - 1] < _TOGETHER_SECONDS:
            starts[number] = starts[number - 1]
    return replace(notes, starts=starts)


def _line_of(notes: Notes, chords: Chords) -> Line | None:
    """If the notes are mostly one, perhaps in octaves."""
    tones, struck = top_line(notes), notes[notes.is_struck]
    classes = len(set(zip(struck.starts.round(3).tolist(), (struck.pitches % 12).tolist(), strict=True)))
    if not max(FEWEST_CHORDS, _LEAST_LINE_SHARE * classes) <= len(tones) <= _LONGEST_LINE:
        return None
    starts, ends, pitches, _ = np.array(tones).T
    is_held = np.maximum.reduceat(chords.is_held, np.searchsorted(chords.places, starts - SAME_PLACE))
    return Line(starts, ends, pitches.astype(np.int64), is_held.tolist())


def _by_chroma(
    notes: Notes, chords: Chords, corpus: Corpus, transpose: bool, method: Method, progress: Progress
) -> Iterator[Proposal]:
    """A long query is tried only at the tempi that suit its opening."""
    length, is_exact = float(notes.ends.max()), method == "exact"
    paces = likely_paces(chords.places, length)
    if length > _LONGEST_UNPROBED:
        opening, likely = notes.within(0, _PROBE_SECONDS), list[float]()
        if len((first := Chords(opening)).places) >= FEWEST_CHORDS:
            tried = [Version.of(opening, each, corpus, transpose=transpose) for each in paces]
            proposals = by_chroma(first.places, tried, corpus, progress, is_exact=is_exact)
            places = _places(first, None, proposals, corpus, lambda _: progress(0))
            likely = [each.found.pace for each in places if each is places[0] or each.merit >= CLEAR]
        paces = sorted({min(paces, key=lambda pace: abs(math.log(pace / each))) for each in likely or [1]})
    versions = [Version.of(notes, pace, corpus, transpose=transpose) for pace in paces]
    return by_chroma(chords.places, versions, corpus, progress, is_exact=is_exact)


def _places(
    chords: Chords, line: Line | None, proposals: Iterator[Proposal], corpus: Corpus, progress: Progress
) -> list[_Place]:
    """Distinct ones, best first. It goes on for as long as the proposals' latter half still holds clear ones."""
    usual = float(np.median(np.diff(line.starts if line else chords.places)))
    substance = math.sqrt(len(set(line.pitches.tolist())) * len(line.pitches)) if line else len(chords.places)
    judge, places = Judge(OF_LINE if line else OF_CHORDS, usual, substance, corpus.seconds), list[_Place]()
    batch = _BATCH if not line or corpus.seconds > 3600 * MOST_SCANNED_HOURS else 2 * _BATCH
    for _ in range(_MOST_BATCHES):
        former = len(places)
        for recording, frames, reach, shift, lead in islice(proposals, batch):
            progress(1 - 0.98 ** len(places))
            levels = corpus.notes_of(corpus.recordings[recording])
            if levels is not None and frames[0] < frames[-1] < len(levels):
                found = chords.confirm(levels, frames, reach, shift, is_line=bool(line))
                if found.pace > 0:
                    bareness = chords.bareness(found, shift, corpus.archive.values(recording)) if line else 0
                    places.append(_Place(recording, shift, found, judge.merit(found, lead, bareness)))
        if not any(each.merit >= CLEAR for each in places[former + batch // 2 :]):
            break
    kept: dict[int, list[_Place]] = {}
    for place in (places := sorted(places, key=lambda each: -each.merit)):
        if not any(_is_mostly_shared(each.found, place.found) for each in kept.setdefault(place.recording, [])):
            kept[place.recording].append(place)
    return [each for each in places if each in kept[each.recording]]


def _is_mostly_shared(one: Confirmation, other: Confirmation) -> bool:
    shared = min(one.end, other.end) - max(one.start, other.start)
    return shared > min(one.end - one.start, other.end - other.start) / 2


def _weakness(chords: Chords, *, is_unscanned: bool) -> str:
    if len(chords.places) < _FEW_CHORDS:
        return "There are only a few notes: add more, and any rests and fermatas."
    if is_unscanned:
        return f"In over {MOST_SCANNED_HOURS} hours an accompanied line is easily missed: search fewer, or exactly."
    return ""


def _around(places: list[_Place], corpus: Corpus, version: Version) -> Windows:
    ends = [(each.recording, round(each.found.end * FRAME_RATE)) for each in places]
    (recordings, lasts), reach = np.array(ends, np.int64).reshape(-1, 2).T, 8 + version.chroma.shape[1] // 8
    return Windows.merged(
        recordings, (lasts - reach).clip(min=0), np.minimum(lasts + reach, corpus.archive.lengths[recordings])
    )
