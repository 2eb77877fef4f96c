"""From an outline to the time of every chord."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.common.times import Span
from mirviewer.matching.alignment.fine_features import FRAME_RATE
from mirviewer.score.following.course import Course, is_new_movement
from mirviewer.score.following.ending import closes, rung_out
from mirviewer.score.following.evidence import NoteEvidence, agreement, expectations
from mirviewer.score.following.model import LEAST_TRUST, BarLine, Run
from mirviewer.score.following.onsets import best_onsets, unevenness
from mirviewer.score.model import SAME_PLACE, Score

# For each round: how many seconds a chord may move, and over how many chords the tempo is averaged.
_ROUNDS = ((1.5, 8), (0.8, 3))
# A note rises most steeply a little after it begins, and the later the softer its attack.
_LAG_FRAMES, _LAG_PER_RISE_TIME, _LONGEST_LAG = -1.2, 0.6, 2.5
_HEARD_SHARE = 0.4  # of what is usual in the recording
_TRUST_SECONDS, _LONGEST_GAP = 0.6, 3.0
_SLOW_SECONDS, _MOST_EMPHASIS = 0.5, 4
_FARTHEST_SECONDS = 1.0
_EARLY_SECONDS = 0.05  # by which a bar may begin before the recording does


def refined(
    score: Score,
    runs: Sequence[Run],
    shift: int,
    evidence: NoteEvidence,
    limits: Span,
    pins: Sequence[BarLine] = (),
    *,
    is_whole: bool = False,
) -> list[Run]:
    """`runs` follow each other without a break, and stay within `limits`. None are left if they hold too few notes.

    Unless they are known to be played `is_whole`, chords at either end that are not heard are left out.
    """
    is_from_start = runs[0].places[0] < score.movement_at(runs[0].places[0]).start + SAME_PLACE
    is_to_end = closes(score, runs[-1])
    origins = np.cumsum([0, *(run.places[-1] - run.places[0] for run in runs)])
    moves = origins[:-1] - [run.places[0] for run in runs]
    pinned = np.round([pin.place + moves[pin.run] for pin in pins], 4)
    course = Course.of(score, runs, moves, pinned)
    if len(places := course.chords) < 2:
        return []
    rough_places = np.concatenate([run.places + move for run, move in zip(runs, moves, strict=True)])
    times = np.interp(places, rough_places, np.concatenate([run.times for run in runs]))
    rows = np.searchsorted(places, pinned)
    is_entry = is_from_start and not (is_whole and limits[0] > 0)  # an assigned stretch may begin amid other music
    times, trust, heard = _placed(course, times, shift, evidence, limits, rows, [e.time for e in pins], is_entry)
    course = course.with_pauses(times)
    pace = course.pace(times, _ROUNDS[-1][1])

    # Where the music sets in or breaks off, chords that are not heard are not played.
    skipped = 0 if is_from_start or is_whole else _unheard(heard)
    stop = len(places) - (0 if is_to_end or is_whole else _unheard(heard[::-1]))
    if stop - skipped < 2:
        return []
    origins = origins.clip(places[skipped] if skipped else 0, np.append(places, np.inf)[stop])
    knots = [(places[skipped:stop], times[skipped:stop]), course.knots(times, pace)]
    trusted = [(places[skipped:stop], trust[skipped:stop])]

    # Rests at either end, and the last chord, take the tempo of their neighbours, which is a guess.
    opening = times[skipped] - pace[skipped] * (places[skipped] - origins[0])
    if origins[0] < places[skipped] - SAME_PLACE:
        knots.append((origins[:1], np.array([opening])))
        trusted.append((origins[:1], trust[skipped : skipped + 1] * (opening > limits[0] - _EARLY_SECONDS)))
    last_pace, last = pace[stop - 2], stop - 1
    left = max(2 * SAME_PLACE, (limits[1] - times[last]) / max(last_pace, 1e-6))
    origins = origins.clip(max=places[last] + left) if not is_to_end else origins
    if origins[-1] > places[last] + SAME_PLACE:
        knots.append((origins[-1:], times[[last]] + last_pace * (origins[-1] - places[last])))
        trusted.append((places[[last]] + SAME_PLACE, np.zeros(1)))
        knots.append((places[[last]] + 2 * SAME_PLACE, times[[last]]))
    all_places, all_times = _merged(knots, origins)
    all_times = np.maximum.accumulate(all_times).clip(*limits)
    # Far from any chord, nothing shows where a bar line lies.
    lines = course.bar_lines[(course.bar_lines > places[skipped]) & (course.bar_lines < places[last])]
    line_times, later = np.interp(lines, all_places, all_times), np.searchsorted(places, lines)
    is_far = np.minimum(line_times - times[later - 1], times[later] - line_times) > _FARTHEST_SECONDS
    trusted.append((lines[is_far], np.full(is_far.sum(), LEAST_TRUST / 2)))
    all_places, all_times = _merged([(all_places, all_times), (lines[is_far], line_times[is_far])], origins)
    result = []
    for move, (start, end) in zip(moves, pairwise(origins), strict=True):
        if end > start:
            own = np.r_[start, all_places[(all_places > start + SAME_PLACE) & (all_places < end - SAME_PLACE)], end]
            pauses = tuple(
                (a - move, b - move) for a, b in course.pauses.clip(start, end).tolist() if b > a + SAME_PLACE
            )
            own_trust = np.asarray(np.interp(own, *_merged(trusted, origins)))
            result.append(Run(own - move, np.asarray(np.interp(own, all_places, all_times)), own_trust, pauses))
    for number, (run, after) in enumerate(zip(result, [*result[1:], None], strict=True)):
        if closes(score, run) and (not after or is_new_movement(score, run, after)):
            step = max(0, int(np.searchsorted(places, origins[number + 1] - SAME_PLACE)) - 2)
            latest = after.times[0] if after else limits[1]
            fixed = pinned[pinned < origins[number + 1] + SAME_PLACE].max(initial=-np.inf) - moves[number]
            result[number] = rung_out(score, run, shift, evidence, pace[step], fixed, latest)
    return result


def _placed(
    course: Course,
    times: Doubles,
    shift: int,
    evidence: NoteEvidence,
    limits: Span,
    rows: Integers,
    pin_times: Sequence[float],
    is_from_start: bool,
) -> tuple[Doubles, Doubles, Doubles]:
    """For each chord its time, the trust in that, and how clearly it is heard. Those in `rows` are pinned."""
    places = course.chords
    struck, held = expectations(course.notes, places, shift)
    assert evidence.rise_times is not None
    rises = evidence.rise_times[max(0, round(times[0] * FRAME_RATE)) : round(times[-1] * FRAME_RATE)]
    lag = min(_LAG_FRAMES + _LAG_PER_RISE_TIME * rises.sum() / max(np.count_nonzero(rises), 1), _LONGEST_LAG)
    first, last = round(limits[0] * FRAME_RATE), min(round(limits[1] * FRAME_RATE), len(evidence.rises) - 1)
    entries = course.entries & ((places > places[0]) | is_from_start) & struck.any(axis=1)
    for reach, chords in _ROUNDS:
        gaps = np.diff(times).clip(max=_LONGEST_GAP)  # beside a pause, a chord may belong to its other side
        edges = np.array([times - reach - np.append(0, gaps), times + reach + np.append(gaps, 0)])
        edges[:, rows] = pin_times
        windows = np.rint(edges * FRAME_RATE + lag).astype(np.int64).clip(first, last)
        highs: Integers = np.minimum.accumulate(windows[1, ::-1])[::-1]
        lows: Integers = np.minimum(np.maximum.accumulate(windows[0]), highs)
        lengths = np.diff(places) * course.pace(times, chords) * FRAME_RATE
        # The sound between slow chords would outweigh their starts.
        lasting = np.where(course.is_free, lengths, np.maximum(lengths, np.diff(times) * FRAME_RATE))
        around = np.convolve(np.pad(lasting, 1, "edge"), [0.5, 0.5], "valid")
        emphasis = (around / FRAME_RATE / _SLOW_SECONDS).clip(1, _MOST_EMPHASIS)
        rules = {"caps": course.caps, "entries": entries, "emphasis": emphasis}
        frames = best_onsets(evidence, struck, held, lengths, lows, highs + 1, is_excerpt=not is_from_start, **rules)
        times = (frames - lag) / FRAME_RATE
    backwards = (struck[::-1], held[::-1])  # nobody's music, to see how well chance can be made to fit
    chance = agreement(evidence, *backwards, best_onsets(evidence, *backwards, lengths, lows, highs + 1)).mean()
    heard = agreement(evidence, struck, held, frames) - chance
    lengths = np.where(course.is_free, np.maximum(lengths, np.diff(frames)), lengths)
    trust = _smoothed_in_time(heard - unevenness(frames, lengths), frames)
    times[rows], trust[rows], heard[rows] = pin_times, 1, np.inf
    return times, trust, heard


def _merged(pairs: Sequence[tuple[Doubles, Doubles]], origins: Doubles) -> tuple[Doubles, Doubles]:
    places, values = (np.concatenate(each) for each in zip(*pairs, strict=True))
    order = np.unique(places.round(4), return_index=True)[1]
    order = order[(places[order] > origins[0] - SAME_PLACE) & (places[order] < origins[-1] + SAME_PLACE)]
    return places[order], values[order]


def _unheard(heard: Doubles) -> int:
    """How many chords at the front do more harm than good."""
    return int(np.cumsum(np.append(0, heard - _HEARD_SHARE * np.median(heard))).argmin())


def _smoothed_in_time(values: Doubles, frames: Integers) -> Doubles:
    sums = (np.bincount(frames - frames[0], each).astype(float) for each in (values, None))
    totals, counts = (gaussian_filter1d(each, _TRUST_SECONDS * FRAME_RATE)[frames - frames[0]] for each in sums)
    means: Doubles = totals / counts
    return means
