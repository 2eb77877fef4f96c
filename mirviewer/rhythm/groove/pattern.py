"""The drum pattern of a passage, laid out on the beats that the user sees and can correct."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.rhythm.grids import beat_grid, typical_bpm
from mirviewer.rhythm.groove.folding import Cells, Fold, downbeat_scores, fold, pattern_length, quantise, repetition
from mirviewer.rhythm.groove.kit import Drums
from mirviewer.rhythm.results import Beats

_FEWEST_REPEATS = 2
_LONGER_SLACK = 0.85  # real playing is never exact, so a longer pattern must repeat clearly better
_SHORTEST_STEP_SECONDS = 0.055
_TRIPLET_SHARE, _SEXTUPLET_SHARE = 0.06, 0.2  # of the hits, that only the other grid explains
_ON_GRID_BEATS = 0.045
_SLIP_COST = 1.5  # in the agreement of whole repeats
_BEAT_BONUS, _BAR_BONUS = 0.6, 0.4


@dataclass(frozen=True, eq=False)
class Pattern:
    """Step 0 of the fold is a downbeat."""

    fold: Fold
    steps_per_beat: int
    beats_per_bar: int
    bpm: float
    step_times: Doubles  # of the passage
    step_numbers: Integers  # which step of the pattern falls on each of those times

    @property
    def length(self) -> int:
        return int(self.fold.counts.shape[1])

    @property
    def bars(self) -> int:
        return self.length // (self.steps_per_beat * self.beats_per_bar)

    @property
    def one_bar(self) -> Fold:
        counts = self.fold.counts.reshape(len(self.fold.counts), self.bars, -1).sum(axis=1)
        return Fold(self.fold.instruments, counts, self.bars * self.fold.repeats)

    @property
    def is_ternary(self) -> bool:
        return self.steps_per_beat % 3 == 0

    def step_at(self, time: float) -> int | None:
        place = int(np.searchsorted(self.step_times, time + 1e-3)) - 1
        is_near = place >= 0 and time - self.step_times[place] < 2 * 60 / self.bpm / self.steps_per_beat
        return int(self.step_numbers[place]) if is_near else None


def find_pattern(drums: Drums, beats: Beats, beats_per_bar: int | None) -> Pattern | None:
    """None without drums, without a beat, or with less than two bars of both. Without a meter, bars are of four."""
    times = np.array([time for time, _, _ in drums.hits()])
    if not len(times) or len(beats.times) < 2:
        return None
    first, last = np.searchsorted(beats.times, (times[0] + 0.05, times[-1] + 0.05))
    played = beats.times[max(first - 1, 0) : last + 1]
    bpm, count = typical_bpm(played), beats_per_bar or 4
    if bpm is None:
        return None
    if last == len(beats.times):  # the last beat has steps too
        played = np.append(played, played[-1] + 60 / bpm)
    division = _steps_per_beat(times, played, bpm)
    steps = beat_grid(played, played[:0], division).tatums[:-1]
    cells, bar = quantise(drums, steps), division * count
    # The longer the pattern, the more repeats it takes to tell it from chance.
    lengths = [bar, *(bars * bar for bars in (2, 4) if (bars + 1) * bars * bar <= len(steps))]
    length = pattern_length(repetition(cells), lengths, _LONGER_SLACK) or bar
    if len(steps) < _FEWEST_REPEATS * length - division:
        return None

    numbers = _step_numbers(cells, length, division)
    folded = _fold_by_number(drums.instruments, cells, numbers, length)
    if folded.repeats < _FEWEST_REPEATS:
        return None
    on_beats, on_bars = (
        np.bincount(numbers[np.isin(steps, marks)], minlength=length) for marks in (played, beats.downbeats)
    )
    scores = downbeat_scores(folded, division) if count % 2 == 0 else folded.row("kick")
    scores = scores + _BEAT_BONUS * on_beats / max(on_beats.max(), 1) + _BAR_BONUS * on_bars / max(on_bars.max(), 1)
    downbeat = int(scores.argmax())
    return Pattern(folded.rotated(downbeat), division, count, bpm, steps, (numbers - downbeat) % length)


def _steps_per_beat(times: Doubles, beats: Doubles, bpm: float) -> int:
    """Four, unless the hits between the beats fall on triplets."""
    phases = np.interp(times, beats, np.arange(len(beats))) % 1

    def share_near(*places: float) -> float:
        return float((np.abs(phases[:, None] - np.array(places)).min(axis=1) < _ON_GRID_BEATS).mean())

    # Swing lies anywhere from 0.58 to 0.72 of the beat.
    thirds, halves, quarters = share_near(1 / 3, 0.62, 0.67), share_near(1 / 2), share_near(1 / 4, 3 / 4)
    if thirds > max(_TRIPLET_SHARE, halves, quarters):
        return 3
    if share_near(1 / 6, 1 / 3, 2 / 3, 5 / 6) > max(_SEXTUPLET_SHARE, 2 * quarters):
        return 6 if 60 / bpm / 6 >= _SHORTEST_STEP_SECONDS else 3
    return 4 if 60 / bpm / 4 >= _SHORTEST_STEP_SECONDS else 2


def _step_numbers(cells: Cells, length: int, steps_per_beat: int) -> Integers:
    """Counts the steps round the pattern. One odd bar or missed beat would smear a plain fold, so the count may slip
    by half beats, wherever the repeats that follow agree better with the most typical one."""
    count = cells.shape[1]
    repeats = np.pad(cells, ((0, 0), (0, -count % length))).reshape(len(cells), -1, length).transpose(1, 0, 2)
    weighted = repeats / np.sqrt(cells.sum(axis=1, keepdims=True).clip(min=1))  # or the hi-hat would decide alone
    units = weighted / np.linalg.norm(weighted, axis=(1, 2), keepdims=True).clip(min=1e-9)
    shifts = np.arange(0, length, steps_per_beat // 2 if steps_per_beat % 2 == 0 else steps_per_beat)
    turned = np.stack([np.roll(units, shift, axis=2) for shift in shifts], axis=1).reshape(len(units), len(shifts), -1)
    models = turned[:: max(1, len(turned) // 50), 0]
    model = models[np.argmax([(turned @ each).max(axis=1).sum() for each in models])]

    totals, origins = np.zeros(len(shifts)), []
    for agreement in turned @ model:
        slipped = totals.max() - _SLIP_COST
        origins.append(np.where(slipped > totals, totals.argmax(), np.arange(len(shifts))))
        totals = np.maximum(slipped, totals) + agreement
    path = [int(totals.argmax())]
    for origin in origins[:0:-1]:
        path.append(origin[path[-1]])
    offsets = np.repeat(shifts[path[::-1]] - shifts[path[-1]], length)[:count]
    return np.asarray((np.arange(count) + offsets) % length)


def _fold_by_number(instruments: tuple[str, ...], cells: Cells, numbers: Integers, length: int) -> Fold:
    """Of the runs that count through the whole pattern."""
    is_slip = np.diff(numbers) % length != 1
    runs = np.split(np.arange(len(numbers)), np.flatnonzero(is_slip) + 1)
    counts, repeats = np.zeros((len(cells), length), np.int64), 0
    for run in runs:
        part = fold(instruments, cells[:, run], length).rotated(-int(numbers[run[0]]))
        counts, repeats = counts + part.counts, repeats + part.repeats
    return Fold(instruments, counts, repeats)
