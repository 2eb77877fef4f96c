"""The search for a tune that is sung, hummed or played alone."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from mirviewer.common.arrays import Doubles, Floats, Integers
from mirviewer.common.cores import on_all_cores
from mirviewer.common.errors import FileError, QueryError
from mirviewer.common.progress import Progress, no_progress, part_of
from mirviewer.features.feature import FRAME_RATE
from mirviewer.features.notes import tuning_cents
from mirviewer.library.recording import Recording
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.hits import Hit, Passage, SearchResult
from mirviewer.library.search.passages import query_passage
from mirviewer.matching.candidates import deepest_valleys
from mirviewer.matching.chance import ChanceLevel
from mirviewer.matching.curves import Curves
from mirviewer.melody.curve import PitchCurve
from mirviewer.melody.prominence import costs_between, melody_costs
from mirviewer.melody.tunes import KEYS, NEVER, Tune, ending_costs, keys_for, placed, sung_pitches, tunes_of

SHORTEST_SECONDS, LONGEST_SECONDS = 2, 40

_PORTION_FRAMES = 6000
# Leads over the median place, in steps from there to the 16th percentile.
_POSSIBLE_LEAD, _CLEAR_LEAD, _LEAD_PER_LOG_HOURS, _MEASURED_HOURS, _LEAST_HOURS = 5.6, 7.4, 0.3, 3.3, 0.5
_USUAL_MEDIAN, _USUAL_STEP, _FEW_FRAMES = 0.33, 0.066, 3000  # they stand in while there is little other music
_FEWEST_STEPS, _FEW_STEPS, _STEP_SECONDS = 2, 6, 0.2
_CHANCE = ChanceLevel(0.5, 0.8, 3600)  # only a scale for costs and strengths; the leads decide


def sung_passage(recording: Recording, curve: PitchCurve, start: float | None, end: float | None) -> Passage:
    """Without silence at its ends. Raises `FileError` if it holds no tune, and `QueryError` if it is too long."""
    frames = curve.frames(*query_passage(recording, start, end).span)
    sounding = (frames.start + np.flatnonzero(curve.hz[frames])) / curve.rate
    if len(sounding) < SHORTEST_SECONDS * curve.rate / 2 or np.ptp(sounding) < SHORTEST_SECONDS:
        raise FileError(recording.path, "no tune can be heard in it; sing or hum for about ten seconds")
    if np.ptp(sounding) > LONGEST_SECONDS:
        raise QueryError(recording.path, f"a sung passage may last {LONGEST_SECONDS} s; about ten work best")
    passage = Passage(recording.path, float(sounding[0]), min(float(sounding[-1]) + 1 / curve.rate, recording.duration))
    if _melodic_steps(_within(curve, passage)) < _FEWEST_STEPS:
        raise FileError(recording.path, "it stays on one or two notes; sing more of the tune")
    return passage


def search_sung(
    recording: Recording,
    curve: PitchCurve,
    start: float | None,
    end: float | None,
    corpus: Corpus,
    *,
    transpose: bool = True,
    top: int = 20,
    most_by_chance: int | None = None,
    progress: Progress = no_progress,
) -> SearchResult:
    """For that passage of the recording's pitch curve."""
    sung = sung_passage(recording, curve, start, end)
    tunes, steps = tunes_of(_within(curve, sung)), _melodic_steps(_within(curve, sung))
    keys = keys_for(transpose=transpose)
    costs, own = _all_costs(tunes, keys, corpus, part_of(progress, 0, 0.9)), corpus.own_number(recording)
    standings = _standings(costs, corpus.seconds, is_telling=steps >= _FEW_STEPS)
    scale = np.linspace(-30, 30, 601)
    rated = np.interp(standings, scale, [_CHANCE.cost_of(each) for each in scale]).astype(np.float32)
    rated[costs > NEVER / 2] = np.inf
    curves = Curves(corpus.archive.lengths, corpus.archive.whole(), rated, np.zeros(len(rated), np.uint8))
    hits: list[Hit] = []
    for number, first, last, semitones in _places(tunes, keys, costs, curves.borders, corpus, top):
        progress(0.9 + 0.1 * len(hits) / top)
        target, cost = corpus.recordings[number], float(rated[curves.borders[number] + last])
        span = first / FRAME_RATE, min((last + 1) / FRAME_RATE, target.duration)
        # The keys of a recording are placed by its tuning, and those of the curve at 440 Hz.
        shift = round(semitones + tuning_cents(recording.tuning_hz) / 100) if transpose else 0
        is_query = number == own and min(span[1], sung.end) - max(span[0], sung.start) > (sung.end - sung.start) / 2
        rating, ratio = (_CHANCE.strength(cost), _CHANCE.verdict(cost)), (sung.end - sung.start) / (span[1] - span[0])
        hits.append(Hit(target.path, *span, cost, (shift + 5) % 12 - 5, ratio, *rating, is_query, tempo_is_sure=False))
        if len(hits) == top or sum(hit.verdict == "chance" for hit in hits) == most_by_chance:
            break
    weakness = "The tune has only a few notes: sing more of it." * (steps < _FEW_STEPS)
    variants = np.zeros((12 if transpose else 1, 0, 12), np.float32)  # no chroma is compared
    asked = query_passage(recording, start, end)
    return SearchResult(
        asked, hits, corpus, curves, _CHANCE, "exact", variants, sung, weakness, sung=_within(curve, sung)
    )


def warm_up() -> None:
    """Compile or load the kernels while the user is still singing."""
    tunes, costs = [Tune(np.zeros(3, np.int64), np.ones(3, np.float32))], melody_costs(np.zeros((9, 88), np.uint8))
    deepest_valleys(ending_costs(tunes, costs, np.arange(KEYS)), 1, 1)
    placed(tunes, costs, np.arange(KEYS))


def _within(curve: PitchCurve, passage: Passage) -> PitchCurve:
    return replace(curve, hz=curve.hz[curve.frames(*passage.span)])


def _melodic_steps(curve: PitchCurve) -> int:
    """How often it moves by more than a semitone's greater part."""
    frames = round(_STEP_SECONDS * curve.rate)
    pitches = median_filter(sung_pitches(curve)[0], frames)[frames // 2 :: frames]
    return int((np.abs(np.diff(pitches)) > 0.8).sum())


def _costs_in(corpus: Corpus, number: int, first: int, stop: int) -> Floats | None:
    levels = corpus.notes_of(corpus.recordings[number])
    return None if levels is None else costs_between(levels, first, stop)


def _all_costs(tunes: list[Tune], keys: Integers, corpus: Corpus, progress: Progress) -> Floats:
    """Of all recordings side by side."""
    lengths, reach = corpus.archive.lengths.tolist(), 2 * len(tunes[-1].steps)
    borders = np.cumsum([0, *lengths])
    found = np.full(borders[-1], NEVER, np.float32)

    def scan(task: tuple[int, int]) -> None:
        number, start = task
        first = max(0, start - reach)
        if (costs := _costs_in(corpus, number, first, min(lengths[number], start + _PORTION_FRAMES))) is not None:
            own = ending_costs(tunes, costs, keys)[start - first :]
            found[borders[number] + start :][: len(own)] = own

    tasks = [(number, start) for number, length in enumerate(lengths) for start in range(0, length, _PORTION_FRAMES)]
    on_all_cores(scan, tasks, progress)
    return found


def _standings(costs: Floats, seconds: float, *, is_telling: bool) -> Doubles:
    """1 is just clear and 0 just possible. A few notes are found in much, so they are never clear."""
    usual = costs[:: 1 + len(costs) // 200_000]
    usual = usual[usual < NEVER / 2]
    low, median = np.percentile(usual, [16, 50]).tolist() if len(usual) else (0.0, 0.0)
    share = len(usual) / (len(usual) + _FEW_FRAMES)
    step = max(share * (median - low) + (1 - share) * _USUAL_STEP, 0.6 * _USUAL_STEP)
    leads = (share * median + (1 - share) * _USUAL_MEDIAN - costs) / step
    leads -= _LEAD_PER_LOG_HOURS * math.log(max(seconds / 3600, _LEAST_HOURS) / _MEASURED_HOURS)
    standings: Doubles = (leads - _POSSIBLE_LEAD) / (_CLEAR_LEAD - _POSSIBLE_LEAD)
    return standings if is_telling else np.minimum(standings, 0.9 * np.tanh(standings.clip(min=0)))


def _places(
    tunes: list[Tune], keys: Integers, costs: Floats, borders: Integers, corpus: Corpus, top: int
) -> Iterator[tuple[int, int, int, float]]:
    """The recording, the first and last frame and the shift of each distinct match, best first."""
    valleys = deepest_valleys(costs, len(tunes[0].steps) // 4, 8 * top)
    seen: dict[int, list[tuple[int, int]]] = {}
    for end in valleys[np.lexsort((valleys, costs[valleys]))].tolist():
        number = int(np.searchsorted(borders, end, "right")) - 1
        last = end - int(borders[number])
        start = max(0, last - 2 * len(tunes[-1].steps))
        if costs[end] < NEVER / 2 and (near := _costs_in(corpus, number, start, last + 1)) is not None:
            found = placed(tunes, near, keys)
            first = start + int(found.frames[0])
            if all(
                2 * (min(last, b) - max(first, a)) <= min(last - first, b - a) for a, b in seen.setdefault(number, [])
            ):
                seen[number].append((first, last))
                yield number, first, last, found.semitones
