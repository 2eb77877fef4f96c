"""The search for a passage in analysed recordings."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import tee

import numpy as np

from mirviewer.common.arrays import Bytes, Floats
from mirviewer.common.errors import FileError, QueryError
from mirviewer.common.progress import Progress, no_progress
from mirviewer.common.times import format_span, format_time
from mirviewer.features.catalogue import DEFAULT_FEATURE, choose_feature
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.frames import flat_frames, hushed_frames
from mirviewer.features.note_levels import peak_decibels
from mirviewer.library.recording import Analysed, Recording, comparable
from mirviewer.library.search import far_tempi
from mirviewer.library.search.chance_levels import chance_level_of
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.hits import LONGEST_QUERY_SECONDS, SHORTEST_QUERY_SECONDS, Hit, Passage, SearchResult
from mirviewer.library.search.methods import Codebook, Method
from mirviewer.library.search.shortlist import BREADTHS, resolved, shortlist
from mirviewer.matching import dtw
from mirviewer.matching.chance import harmony_count
from mirviewer.matching.curves import Curves
from mirviewer.matching.reranking import influence, note_changes, reranked
from mirviewer.matching.search import Match, best_matches, overlap
from mirviewer.matching.sweeps import matching_curves, sweep
from mirviewer.matching.tempo import NoteTracks, TempoGauge, TempoRatio, line_fits
from mirviewer.matching.variants import query_variants

_FEW_ATTACKS, _FEW_HARMONIES, _SHORT_SECONDS = 8, 2.2, 8
_MOSTLY_CLEAR = 0.3  # of the candidates, and more are looked for


def search(
    source: Analysed,
    start: float | None,
    end: float | None,
    corpus: Corpus,
    *,
    transpose: bool = True,
    top: int = 20,
    most_by_chance: int | None = None,
    method: Method = "auto",
    codebook: Codebook = "notes",
    by_notes: bool = True,
    progress: Progress = no_progress,
) -> SearchResult:
    """The `top` best places for a passage of `source`, stopping early after `most_by_chance` mere chance hits.

    Whatever the method, a hit's cost and times are exact. With `by_notes`, the best hits of a short query in the
    default feature are ranked again by their notes.
    """
    passage = query_passage(source.recording, start, end)
    archive, (query, frames) = corpus.archive, _query_frames(source, passage, corpus)
    transposition = corpus.choice.kind.transposition if transpose else None
    variants, own = query_variants(query, transposition), corpus.own_number(source.recording)

    tries_far = corpus.choice == choose_feature() and (
        method == "exact" or corpus.seconds <= 3600 * far_tempi.MOST_HOURS
    )
    method, chance = resolved(method, corpus, len(frames)), chance_level_of(query, corpus, transposition)
    own_end = (own, frames[-1]) if own >= 0 else None
    for breadth in BREADTHS:  # so many however few hits are asked for, as the rivals decide the verdicts
        windows = shortlist(
            query, corpus, method, codebook, breadth=breadth, transpose=transpose, own_end=own_end, progress=progress
        )
        curves = matching_curves(variants, archive, windows, progress if method == "exact" else lambda _: progress(1))
        if method == "exact" or _MOSTLY_CLEAR * breadth > (curves.minima <= chance.clear_cost).sum():
            break
    far = (
        far_tempi.far_matches(query, corpus, transpose=transpose, progress=progress)
        if tries_far and len(archive)
        else []
    )
    result = SearchResult(passage, [], corpus, curves, chance, method, variants, passage, far_matches=tuple(far))
    return with_hits(result, source, top, most_by_chance=most_by_chance, by_notes=by_notes, progress=progress)


def with_hits(
    result: SearchResult,
    source: Analysed,
    top: int,
    *,
    most_by_chance: int | None = None,
    by_notes: bool = True,
    progress: Progress = no_progress,
) -> SearchResult:
    """With its hits taken anew from the curves, so that more of them cost no further search."""
    corpus, rate = result.corpus, source.feature.rate
    (query, frames), own = _query_frames(source, result.query, corpus), corpus.own_number(source.recording)
    hits: list[Hit] = []
    matches, rivals = tee(best_matches(result.variants, corpus.archive, result.curves, favourite=own))
    is_default = corpus.choice.name == DEFAULT_FEATURE
    # With other features, luck alone puts some places far ahead of their rivals.
    chance = result.chance.among(match.cost for match in rivals) if is_default else result.chance
    gauge, own_levels = None, corpus.notes_of(source.recording)
    is_fine_chroma = corpus.choice.kind.is_chroma and rate == FRAME_RATE
    if is_fine_chroma and own_levels is not None and len(own_levels) >= frames.stop:
        gauge = TempoGauge(NoteTracks(source.feature.values, own_levels), frames)
        if by_notes and is_default and (weight := influence(query)):
            changes = note_changes(own_levels, frames[0], frames[-1])
            matches = reranked(matches, changes, weight, lambda number: corpus.notes_of(corpus.recordings[number]))
    far = [replace(each, cost=each.cost * chance.clear_cost) for each in result.far_matches]
    for match in _merged(matches, far) if far else matches:
        progress(1)
        recording, verdict = corpus.recordings[match.recording], chance.verdict(match.cost)
        place = (recording.path, match.first / rate, min(match.last / rate, recording.duration))
        shared = min(match.last, frames[-1]) - max(match.first, frames[0])
        is_query = shared > (len(frames) - 1) / 2 and match.recording == own
        tempo = TempoRatio((len(frames) - 1) / max(match.last - match.first, 1), is_query)
        # Music that matches by chance has no attacks in common with the query.
        levels = corpus.notes_of(recording) if verdict != "chance" and not is_query and match not in far else None
        if gauge and levels is not None:
            tempo = gauge.tempo(NoteTracks(corpus.archive.values(match.recording), levels), match.path, match.shift)
        rating = (chance.strength(match.cost), verdict)
        hits.append(Hit(*place, match.cost, match.shift, tempo.ratio, *rating, is_query, tempo.is_sure))
        if len(hits) >= top or sum(hit.verdict == "chance" for hit in hits) == most_by_chance:
            break
    compared = Passage(result.query.file, frames[0] / rate, frames[-1] / rate)
    weakness = _weakness(query, compared, gauge if is_default else None)
    return replace(result, hits=hits, chance=chance, compared=compared, weakness=weakness)


def whole_curve(result: SearchResult, recording: int, progress: Progress = no_progress) -> Curves:
    """The exact curve of one recording, to fill in what a fast method has left out."""
    archive = result.corpus.archive
    return matching_curves(result.variants, archive, archive.whole(np.array([recording])), progress)


def query_passage(recording: Recording, start: float | None, end: float | None) -> Passage:
    """The passage, cut to the recording. `QueryError` blames the times, `FileError` the file."""
    if recording.duration < SHORTEST_QUERY_SECONDS:
        raise FileError(recording.path, f"it is too short to search for; the least is {SHORTEST_QUERY_SECONDS} s")
    passage = Passage(recording.path, start or 0.0, recording.duration if end is None else min(end, recording.duration))
    length = passage.end - passage.start
    if not 0 <= passage.start < recording.duration:
        cause = f"the passage starts outside the recording, which is {format_time(recording.duration, 1)} long"
    elif length <= 0:
        cause = "the passage must end after its start"
    elif length < SHORTEST_QUERY_SECONDS - 1e-6:
        cause = f"the passage is too short; select at least {SHORTEST_QUERY_SECONDS} s, better 10"
    elif length > LONGEST_QUERY_SECONDS:
        cause = f"the passage is too long; select at most {LONGEST_QUERY_SECONDS // 60} minutes"
    else:
        return passage
    raise QueryError(recording.path, cause)


def warm_up() -> None:
    """Compile or load the kernels, so that the first search does not wait for them."""
    query = np.ones((12, 4), np.float32)
    dtw.warping_path(query.T, query, 3)
    mapped = np.frombuffer(query.tobytes(), np.float32).reshape(4, 12)  # read-only, as the store's are
    line_fits(query, np.ones(1))
    results = np.empty(4, np.float32), np.empty(4, np.uint8)
    sweep(query_variants(query, "rotate"), mapped, np.array([[0, 0, 4, 0]]), *results)


def sounding_frames(values: Floats, rate: float, passage: Passage, levels: Bytes | None = None) -> tuple[Floats, float]:
    """The passage's frames without silence at either end, which would match any other silence, and their start.

    Given the recording's note `levels`, hiss before and after the music counts as silence.
    """
    first = round(passage.start * rate)
    frames = values[:, first : round(passage.end * rate) + 1]
    if frames.shape[1] < 2:
        raise QueryError(passage.file, "the passage is shorter than two frames of this feature")
    silent = flat_frames(frames)
    if levels is not None:
        places = np.rint((first + np.arange(len(silent))) * FRAME_RATE / rate).astype(int)
        silent |= hushed_frames(peak_decibels(levels[places.clip(max=len(levels) - 1)]))
    sounding = np.flatnonzero(~silent)
    if len(sounding) < max(2, SHORTEST_QUERY_SECONDS * rate / 2):
        raise FileError(passage.file, f"the passage {format_span(passage.start, passage.end, 1)} is silent")
    return frames[:, sounding[0] : sounding[-1] + 1], (first + int(sounding[0])) / rate


def _merged(near: Iterator[Match], far: list[Match]) -> Iterator[Match]:
    """Best first, and without those that lie mostly within a better one."""
    found: list[Match] = []
    for match in heapq.merge(near, far, key=lambda each: each.cost):
        if all(each.recording != match.recording or overlap(each, match) <= 0.5 for each in found):
            found.append(match)
            yield match


def _query_frames(source: Analysed, passage: Passage, corpus: Corpus) -> tuple[Floats, range]:
    values, levels = comparable(source, corpus.choice.kind), corpus.notes_of(source.recording)
    query, start = sounding_frames(values, source.feature.rate, passage, levels)
    first = round(start * source.feature.rate)
    return query, range(first, first + query.shape[1])


def _weakness(query: Floats, compared: Passage, gauge: TempoGauge | None) -> str:
    if gauge and len(gauge.attacks) <= _FEW_ATTACKS:
        return "The passage has only a few notes: select more."
    if gauge and harmony_count(query) < _FEW_HARMONIES:
        return "The passage dwells on few harmonies: select more, across a change of harmony."
    if (seconds := compared.end - compared.start) < _SHORT_SECONDS:
        return f"The passage has only {seconds:.0f} s of music: select 10 s or more."
    return ""
