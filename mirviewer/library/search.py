"""The search for a passage in analysed recordings."""

import os
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from mirviewer.arrays import Floats
from mirviewer.errors import FileError, QueryError
from mirviewer.features.catalogue import DEFAULT_FEATURE, FEATURES, FeatureKind, choose_feature
from mirviewer.features.feature import FRAME_RATE, Feature
from mirviewer.features.frames import flat_frames, unit_frames
from mirviewer.library.hits import LONGEST_QUERY_SECONDS, SHORTEST_QUERY_SECONDS, Hit, Passage, SearchResult
from mirviewer.library.library import Library
from mirviewer.library.recording import Analysed, Recording
from mirviewer.matching.chance import background_sample, chance_level
from mirviewer.matching.reranking import influence, note_changes, reranked
from mirviewer.matching.search import Match, best_matches, matching_curves, query_variants
from mirviewer.progress import Progress, no_progress
from mirviewer.times import format_span, format_time


def search(
    source: Analysed,
    start: float | None,
    end: float | None,
    collection: Sequence[Analysed],
    kind: FeatureKind,
    *,
    transpose: bool = True,
    top: int = 20,
    most_by_chance: int | None = None,
    pitch_of: Callable[[Recording], Feature] | None = None,
    progress: Progress = no_progress,
) -> SearchResult:
    """The `top` best places for a passage of `source`, stopping early after `most_by_chance` mere chance hits.

    With `pitch_of`, the best hits of a short query in the default feature are ranked again by their notes.
    """
    passage = query_passage(source.recording, start, end)
    rate = source.feature.rate
    query, query_start = sounding_frames(comparable(source, kind), rate, passage)
    frames = query.shape[1]
    recordings = [comparable(each, kind) for each in collection]
    transposition = kind.transposition if transpose else None

    variants = query_variants(query, transposition)
    curves = matching_curves(variants, recordings, progress)
    # By fingerprint, so that adding or removing a recording hardly changes the sample, and with it the verdicts.
    order = sorted(range(len(collection)), key=lambda index: collection[index].recording.fingerprint)
    sample = background_sample([recordings[index] for index in order], frames, rate)
    if all(values.shape[1] < frames for values in sample):
        sample.append(query)
    background = matching_curves(query_variants(query[:, ::-1], transposition), sample, lambda _: progress(1))
    seconds_searched = sum(each.recording.duration for each in collection)
    chance = chance_level([curve.costs for curve in background], frames, seconds_searched)

    hits: list[Hit] = []
    own = next((index for index, each in enumerate(collection) if _is_same_file(each.recording, source.recording)), -1)
    searched = [each.recording for each in collection]
    matches = best_matches(variants, recordings, curves, favourite=own)
    if pitch_of and kind == FEATURES[DEFAULT_FEATURE] and rate == FRAME_RATE and influence(frames):
        span = range(round(query_start * rate), round(query_start * rate) + frames)
        matches = _ranked_by_notes(matches, source.recording, span, searched, pitch_of, progress)
    for match in matches:
        progress(1)
        recording = collection[match.recording].recording
        hit_start, hit_end = match.first / rate, min(match.last / rate, recording.duration)
        shared = min(hit_end, query_start + (frames - 1) / rate) - max(hit_start, query_start)
        is_query = shared > (frames - 1) / rate / 2 and match.recording == own
        tempo_ratio = (frames - 1) / max(match.last - match.first, 1)
        rating = (chance.strength(match.cost), chance.verdict(match.cost))
        hits.append(Hit(recording.path, hit_start, hit_end, match.cost, match.shift, tempo_ratio, *rating, is_query))
        if len(hits) >= top or sum(hit.verdict == "chance" for hit in hits) == most_by_chance:
            break
    return SearchResult(passage, hits, searched, [curve.costs for curve in curves], rate, chance)


def pitch_from(library: Library) -> Callable[[Recording], Feature]:
    """A `pitch_of` for `search`."""
    return lambda recording: library.analyse(recording.path, choose_feature("pitch")).feature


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
    """Compile or load the kernel, so that the first search does not wait for it."""
    values = np.ones((12, 4), np.float32)
    matching_curves(query_variants(values, None), [values])


def comparable(analysed: Analysed, kind: FeatureKind) -> Floats:
    return analysed.feature.values if kind.is_chroma else unit_frames(analysed.feature.values)


def sounding_frames(values: Floats, rate: float, passage: Passage) -> tuple[Floats, float]:
    """The passage's frames without silence at either end, which would match any other silence, and their start."""
    first = round(passage.start * rate)
    frames = values[:, first : round(passage.end * rate) + 1]
    if frames.shape[1] < 2:
        raise QueryError(passage.file, "the passage is shorter than two frames of this feature")
    sounding = np.flatnonzero(~flat_frames(frames))
    if len(sounding) < max(2, SHORTEST_QUERY_SECONDS * rate / 2):
        raise FileError(passage.file, f"the passage {format_span(passage.start, passage.end, 1)} is silent")
    return frames[:, sounding[0] : sounding[-1] + 1], (first + int(sounding[0])) / rate


def _ranked_by_notes(
    matches: Iterator[Match],
    source: Recording,
    query_frames: range,
    searched: Sequence[Recording],
    pitch_of: Callable[[Recording], Feature],
    progress: Progress,
) -> Iterator[Match]:
    def energies(recording: Recording) -> Floats | None:
        progress(1)
        try:
            return pitch_of(recording).values
        except FileError:  # gone since it was analysed; the first stage's result still holds
            return None

    own = energies(source)
    if own is None or own.shape[1] < query_frames.stop:
        return matches
    query = note_changes(own, query_frames[0], query_frames[-1])
    return reranked(matches, query, lambda index: own if searched[index] == source else energies(searched[index]))


def _is_same_file(one: Recording, other: Recording) -> bool:
    return one.fingerprint == other.fingerprint and os.path.realpath(one.path) == os.path.realpath(other.path)
