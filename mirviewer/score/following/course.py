"""The music of some runs, written out in the order played, and the time that it is expected to take."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from mirviewer.common.arrays import Doubles
from mirviewer.score.following.model import Run
from mirviewer.score.following.onsets import USUAL_CAP
from mirviewer.score.model import SAME_PLACE, Notes, Score
from mirviewer.score.timing import fermatas, tempo_changes

_BREATH_CAP = 0.6  # at a rest, or before a new tempo or a fermata
_NEIGHBOURS_SHARE = 1e-3  # so that a stretch that is all fermata has a pace too
# A pause lasts so many seconds longer than written, and so many times as long where one may breathe, or elsewhere.
_PAUSE_SECONDS, _PAUSE_RATIO, _UNWRITTEN_RATIO = 1.0, 2.0, 3.0
_PAUSE_CHORDS = 6


def is_new_movement(score: Score, before: Run, after: Run) -> bool:
    return score.movement_at(after.places[0]).start > score.movement_at(before.places[0]).start


@dataclass(frozen=True, eq=False)
class Course:
    """Places count on through the jumps. A step leads from one chord to the next."""

    notes: Notes
    chords: Doubles
    bar_lines: Doubles
    changes: Doubles  # of tempo
    seams: Doubles  # jumps
    holds: Doubles  # (holds, 2): the fermatas, and the last chord of each movement
    pauses: Doubles  # (pauses, 2)

    @classmethod
    def of(cls, score: Score, runs: Sequence[Run], moves: Doubles, pinned: Doubles) -> "Course":
        """Each run's places are moved by so much. What is `pinned` counts as a chord."""
        written, all_changes = fermatas(score), tempo_changes(score)
        all_lines = np.array([each.start for each in score.measures if not each.offset])
        parts, lines, changes, holds, pauses = [], [], [], [], []
        for run, after, move in zip(runs, [*runs[1:], None], moves, strict=True):
            start, end = run.places[[0, -1]]
            part = score.notes.within(start, end)
            parts.append((part.starts + move, part.ends + move, part.pitches, part.staves, part.is_struck))
            lines.append(all_lines[(all_lines > start - SAME_PLACE) & (all_lines < end + SAME_PLACE)] + move)
            changes.append(all_changes[(all_changes > start - SAME_PLACE) & (all_changes < end - SAME_PLACE)] + move)
            holds.append(written.clip(start, end) + move)
            pauses.append(np.reshape(run.pauses, (-1, 2)) + move)
            if after and is_new_movement(score, run, after) and part.is_struck.any():
                holds.append(np.array([[part.starts[part.is_struck][-1], end]]) + move)
        for before, after, move in zip(runs, runs[1:], moves[1:], strict=False):
            if np.ptp(np.searchsorted(all_changes, [before.places[-1] - SAME_PLACE, after.places[0] + SAME_PLACE])):
                changes.append(after.places[:1] + move)
        notes = Notes(*map(np.concatenate, zip(*parts, strict=True)))
        spans = np.concatenate(holds)
        for start, end in spans:  # a part that lacks its tie strikes nothing
            inside = np.arange(*np.searchsorted(notes.starts, [start + SAME_PLACE, end - SAME_PLACE]))
            tied = {(notes.starts[each], notes.pitches[each]) for each in inside if not notes.is_struck[each]}
            notes.is_struck[inside] = [(notes.starts[each], notes.pitches[each]) not in tied for each in inside]
        chords = np.union1d(np.round(notes.starts[notes.is_struck], 4), pinned)
        seams = np.array([run.places[0] for run in runs[1:]]) + moves[1:]
        bar_lines, new_tempi = (np.unique(np.concatenate(each).round(4)) for each in (lines, changes))
        spans = spans[spans[:, 1] > spans[:, 0] + SAME_PLACE]
        return cls(notes, chords, bar_lines, new_tempi, seams, spans, np.concatenate(pauses))

    @cached_property
    def is_free(self) -> NDArray[np.bool_]:
        """For each step, whether it may last any time."""
        return self._overlapping(np.vstack([self.holds, self.pauses]))

    @cached_property
    def caps(self) -> Doubles:
        return np.where(self.is_free, 0, np.where(self._may_breathe, _BREATH_CAP, USUAL_CAP))

    @cached_property
    def entries(self) -> NDArray[np.bool_]:
        """The chords that begin the music, or begin it again."""
        return np.append(True, self.is_free | self._may_breathe)

    def pace(self, times: Doubles, chords: float, ignored: NDArray[np.bool_] | bool = False) -> Doubles:
        """Seconds a quarter for each step: a mean over so many, without the holds and within one tempo."""
        counts = np.where(self.is_free | ignored, _NEIGHBOURS_SHARE**2, 1)
        steps = np.array([np.diff(times), np.diff(self.chords)]) * counts
        sums = _NEIGHBOURS_SHARE * gaussian_filter1d(steps, chords)
        cuts = np.searchsorted(self.chords[:-1], self.changes - SAME_PLACE)
        for first, stop in pairwise(np.unique([0, *cuts, len(counts)])):
            sums[:, first:stop] += gaussian_filter1d(steps[:, first:stop], chords)
        return np.asarray(sums[0] / sums[1])

    def with_pauses(self, times: Doubles) -> "Course":
        """The silent bars, and the steps that take far longer than their neighbours suggest."""
        seconds, quarters = np.diff(times), np.diff(self.chords)
        is_long = seconds > _PAUSE_RATIO * quarters * self.pace(times, _PAUSE_CHORDS)
        expected = quarters * self.pace(times, _PAUSE_CHORDS, is_long)
        ratios = np.where(self._may_breathe, _PAUSE_RATIO, _UNWRITTEN_RATIO)
        is_long = seconds > np.maximum(ratios * expected, expected + _PAUSE_SECONDS)
        tempi = np.searchsorted(self.changes, self.chords[:-1] + SAME_PLACE)
        is_long &= np.bincount(tempi)[tempi] > _PAUSE_CHORDS  # a few chords show no tempo to depart from
        firsts = np.searchsorted(self.bar_lines, self._silences - SAME_PLACE)
        stops = np.searchsorted(self.bar_lines, self.chords[1:] + SAME_PLACE)
        pauses = []
        for step in np.flatnonzero((is_long | (stops - firsts > 1)) & ~self.is_free):
            # A rest after the bar line is an upbeat's, and is counted in the tempo that follows.
            line = self.bar_lines[stops[step] - 1] if stops[step] else -np.inf
            end = line if line > self.chords[step] + SAME_PLACE else self.chords[step + 1]
            pauses.append((self._silences[step] if self._silences[step] < end - SAME_PLACE else self.chords[step], end))
        return replace(self, pauses=np.vstack([self.pauses, np.reshape(pauses, (-1, 2))]))

    def knots(self, times: Doubles, pace: Doubles) -> tuple[Doubles, Doubles]:
        """Places between the chords, with their times: rests beside a hold or after a change of tempo are in tempo."""
        spans, chords, knots = np.vstack([self.holds, self.pauses]), self.chords, dict[float, float]()
        for number, place in enumerate([*spans[:, 0], *spans[:, 1], *self.changes]):
            step = int(np.searchsorted(chords, place)) - 1
            if 0 <= step < len(pace) and chords[step] + SAME_PLACE < place < chords[step + 1] - SAME_PLACE:
                even = np.interp(place, chords[step : step + 2], times[step : step + 2])
                ahead = times[step] + pace[max(0, step - 1)] * (place - chords[step])
                back = times[step + 1] - pace[min(step + 1, len(pace) - 1)] * (chords[step + 1] - place)
                knots.setdefault(round(float(place), 4), min(even, ahead) if number < len(spans) else max(even, back))
        return np.array(list(knots), float), np.array(list(knots.values()), float)

    @cached_property
    def _silences(self) -> Doubles:
        """For each step, where the last of its notes ends."""
        begun = np.searchsorted(self.notes.starts, self.chords[:-1] + SAME_PLACE)
        return np.maximum(np.maximum.accumulate(np.append(0, self.notes.ends))[begun], self.chords[:-1])

    @cached_property
    def _may_breathe(self) -> NDArray[np.bool_]:
        ends = np.r_[self.changes, self.seams, self.holds[:, 0]]
        is_closing = self._overlapping(np.column_stack([ends - 3 * SAME_PLACE, ends]))
        return np.asarray(is_closing | (self._silences < self.chords[1:] - SAME_PLACE))

    def _overlapping(self, spans: Doubles) -> NDArray[np.bool_]:
        is_inside = np.zeros(len(self.chords) - 1, bool)
        for start, end in spans:
            first = int(np.searchsorted(self.chords, start + SAME_PLACE)) - 1
            is_inside[max(0, first) : np.searchsorted(self.chords, end - SAME_PLACE)] = True
        return is_inside
