"""The notes of one performance: where they stand in the score, and how they are played against their surroundings."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.features.notes import STANDARD_TUNING_HZ
from mirviewer.features.tuning import tuning_at
from mirviewer.library.recording import Recording
from mirviewer.score.following.model import Following
from mirviewer.score.model import SAME_PLACE, Measure, Score
from mirviewer.score.notes.measurements import Doubt, Measurements
from mirviewer.score.notes.naming import read_spelling, spelt
from mirviewer.score.notes.played import Onset, PlayedNotes
from mirviewer.score.notes.steady import steady_tempo


@dataclass(frozen=True, eq=False)
class PerformedNotes:
    """All arrays have a value for each note, in the order played, and NaN where there is none."""

    recording: Recording
    following: Following
    played: PlayedNotes
    measured: Measurements
    onsets: tuple[Onset, ...] = ()  # that the user has set

    def __len__(self) -> int:
        return len(self.played)

    @property
    def score(self) -> Score:
        return self.following.score

    def with_onsets(self, onsets: Sequence[Onset]) -> Self:
        """Until they are measured anew."""
        return replace(self, onsets=tuple(onsets))

    def warmed(self) -> Self:
        """For a worker, so that the window need not work it out."""
        read_spelling(self.score)
        _ = self.timing, self.passes, self.lead, self.length, self.is_on_top
        return self

    @cached_property
    def is_corrected(self) -> NDArray[np.bool_]:
        return np.isfinite(self._pinned)

    @cached_property
    def starts(self) -> Doubles:
        return np.where(self.is_corrected, self._pinned, self.measured.starts)

    @cached_property
    def ends(self) -> Doubles:
        return np.where(self.measured.ends > self.starts, self.measured.ends, np.nan)

    @cached_property
    def shown_ends(self) -> Doubles:
        """The written length stands in for an end that was not heard."""
        return np.where(np.isnan(self.ends), self.starts + (self.played.ends - self.played.starts), self.ends)

    @cached_property
    def doubts(self) -> Integers:
        return np.where(self.is_corrected & (self.measured.doubts == Doubt.UNCLEAR_ONSET), 0, self.measured.doubts)

    @cached_property
    def measures(self) -> list[Measure]:
        return self.played.measures(self.score)

    @cached_property
    def beats(self) -> Doubles:
        """From 1 at the bar line."""
        return np.asarray(1 + self.played.offsets(self.score) / [each.meter.beat for each in self.measures])

    @cached_property
    def passes(self) -> list[int]:
        """As the bars count them."""
        bars, seen, passes = self.following.bar_map, Counter[tuple[int, float]](), []
        rows = (np.searchsorted(bars.times, self.played.starts + 1e-6) - 1).tolist()
        for row, own, place, measure in zip(rows, self.played.rows, self.played.places, self.measures, strict=True):
            seen[own, place] += 1
            passes.append(int(bars.passes[row]) if row >= 0 and bars.bars[row] == measure.bar else seen[own, place])
        return passes

    @cached_property
    def is_on_top(self) -> NDArray[np.bool_]:
        """Of its staff."""
        return self.played.are_on_top(by_staff=True)

    @cached_property
    def intonation(self) -> Doubles:
        """In cents from equal temperament at the recording's own tuning."""
        tunings = tuning_at(self.recording.tuning_curve, self.recording.tuning_hz, self.starts)
        return np.asarray(self.measured.cents - 1200 * np.log2(tunings / STANDARD_TUNING_HZ))

    @cached_property
    def loudness(self) -> Doubles:
        """In dB from the recording's median note."""
        levels = self.measured.levels
        return levels - np.nanmedian(levels) if np.isfinite(levels).any() else levels

    @cached_property
    def timing(self) -> Doubles:
        """Seconds after the time that a steady tempo through its surroundings gives it."""
        return np.asarray(self._heard_starts - self._steady[0])

    @cached_property
    def lead(self) -> Doubles:
        """Seconds before the lowest note that is written with it."""
        chords, order = self.played.chords, np.lexsort((self.measured.pitches, self.played.chords))
        basses = order[np.searchsorted(chords[order], chords)]
        return np.where(basses == np.arange(len(self)), np.nan, self._heard_starts[basses] - self._heard_starts)

    @cached_property
    def interval(self) -> Doubles:
        """Seconds to the note that its part has at its written end; of several, the nearest in pitch."""
        played, parts, nexts = self.played, self.score.parts, np.full(len(self), np.nan)
        struck: dict[tuple[int, float, str], list[int]] = {}
        runs, staves, pitches = played.runs.tolist(), played.staves.tolist(), played.pitches.tolist()
        for note, place in enumerate(played.places.round(3).tolist()):
            struck.setdefault((runs[note], place, parts[staves[note]]), []).append(note)
        for note, place in enumerate((played.places + played.quarters).round(3).tolist()):
            if others := struck.get((runs[note], place, parts[staves[note]])):
                nexts[note] = self._heard_starts[min(others, key=lambda each: abs(pitches[each] - pitches[note]))]
        return np.where(nexts > self._heard_starts, nexts - self._heard_starts, np.nan)

    @cached_property
    def length(self) -> Doubles:
        """That interval, in per cent of its written value at the surrounding tempo."""
        return np.asarray(100 * self.interval / (self.played.quarters * self._steady[1]))

    def note_of(self, row: int, now: float) -> int | None:
        """For one of the score's notes, also if a tie leads to it. Of several passes, that of `now` or the first."""
        notes, played = self.score.notes, self.played
        place = notes.starts[row] + SAME_PLACE
        own = np.flatnonzero(
            (notes.pitches[played.rows] == notes.pitches[row])
            & (played.places < place)
            & (place < played.places + played.quarters)
        )
        own = same if len(same := own[played.staves[own] == notes.staves[row]]) else own
        return int(own[np.argmax(played.runs[own] == self.run_at(now))]) if len(own) else None

    def name(self, note: int) -> str:
        return spelt(self.score, int(self.played.rows[note]), int(self.measured.pitches[note]))

    def run_at(self, now: float) -> int:
        """−1 where nothing of the score is played."""
        runs = enumerate(self.following.runs)
        return next((number for number, run in runs if run.times[0] - 1 <= now < run.times[-1]), -1)

    def as_written(self, values: Doubles, now: float) -> Doubles:
        """For each of the score's notes: from the pass that `now` lies in, or else the first."""
        notes, runs = self.score.notes, self.played.runs
        written, latest = np.full(len(notes), np.nan), dict[tuple[int, str], float]()
        order = np.lexsort((-np.arange(len(self)), runs == self.run_at(now)))
        written[self.played.rows[order]], is_own = values[order], np.isin(np.arange(len(notes)), self.played.rows)
        for row, (pitch, staff) in enumerate(zip(notes.pitches.tolist(), notes.staves.tolist(), strict=True)):
            if is_own[row] or notes.is_struck[row]:
                latest[pitch, self.score.parts[staff]] = written[row]
            else:  # a tie leads to it
                written[row] = latest.get((pitch, self.score.parts[staff]), np.nan)
        return written

    def onset_of(self, note: int, time: float) -> Onset:
        played, offset = self.played[note : note + 1], self.played[note : note + 1].offsets(self.score)[0]
        pitch = int(self.score.notes.pitches[played.rows[0]])
        return Onset(self.measures[note].bar, round(float(offset), 3), pitch, int(played.staves[0]), round(time, 3))

    @cached_property
    def _pinned(self) -> Doubles:
        return self.played.pinned(self.score, self.onsets)

    @cached_property
    def _heard_starts(self) -> Doubles:
        return np.where((self.doubts == Doubt.UNHEARD) & ~self.is_corrected, np.nan, self.starts)

    @cached_property
    def _steady(self) -> tuple[Doubles, Doubles]:
        played, chords, is_heard = self.played, self.played.chords, np.isfinite(self._heard_starts)
        firsts = np.flatnonzero(np.diff(chords, prepend=-1))
        counts = np.bincount(chords, is_heard)
        times = np.bincount(chords, np.where(is_heard, self.starts, 0)) / np.where(counts, counts, np.nan)
        waits = np.searchsorted(sorted(each.end for each in self.following.holds), played.starts[firsts] + 1e-3)
        bars = np.array([self.measures[each].meter.quarters for each in firsts])
        steady, paces = steady_tempo(played.places[firsts], times, bars, played.runs[firsts], waits)
        return steady[chords], paces[chords]
