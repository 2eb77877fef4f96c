"""The tempo of a layer's marks, in the unit that is known for them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mirviewer.annotations.numbered_layers import bar_map_of
from mirviewer.annotations.timeline import Timeline
from mirviewer.common.arrays import Doubles
from mirviewer.common.words import note_value
from mirviewer.rhythm.results import SLOWEST_BPM
from mirviewer.score.bar_map import BarMap, Hold, are_held

_LEAST_AGREEMENT = 0.8


class TempoCurve(NamedTuple):
    marks: Doubles
    tempi: Doubles  # from each mark to the next; NaN where there is none
    unit: str  # "BPM", "bars a minute", "marks a minute" or a note's sign
    is_note: bool = False

    @property
    def title(self) -> str:
        return f"{self.unit.replace('note', 'notes')} a minute" if self.is_note else self.unit

    def without(self, holds: Sequence[Hold]) -> "TempoCurve":
        return self._replace(tempi=np.where(are_held(self.marks[:-1], self.marks[1:], holds), np.nan, self.tempi))

    def words(self, tempo: float) -> str:
        return f"{self.unit} = {tempo:.1f}" if self.is_note else f"{tempo:.1f} {self.unit}"


def tempo_curve(timeline: Timeline, aligned: BarMap | None) -> TempoCurve | None:
    """A score, `aligned` to the same recording, tells the meter and the fermatas."""
    has_later_beats = timeline.layer.role == "beats" and (timeline.positions[:, 1] > 1).any()
    bars = None if has_later_beats else bar_map_of(timeline.layer)
    if bars and not bars.has_beats:
        marks, lengths = bars.times, np.diff(bars.times)
        is_one_bar = ~bars.breaks_off[:-1] & (lengths > 0)
        curve = TempoCurve(marks, 60 / np.where(is_one_bar, lengths, np.nan), "bars a minute")
    elif timeline.has_beats and len(timeline.tempo[1]):
        is_too_slow = np.median(np.diff(timeline.tempo[0])) > 60 / SLOWEST_BPM
        curve = TempoCurve(*timeline.tempo, "marks a minute" if is_too_slow else "BPM")
    else:
        return None
    return _in_notes(curve, aligned).without(aligned.holds) if aligned else curve


def _in_notes(curve: TempoCurve, aligned: BarMap) -> TempoCurve:
    """If the marks fall on the score's beats or on its bar lines, and one note is counted throughout."""
    rows = np.interp(curve.marks, aligned.times, np.arange(len(aligned.times)), np.nan, np.nan).round()
    units = np.unique(aligned.units[rows[~np.isnan(rows)].astype(int)])
    if len(units) != 1:
        return curve
    if curve.unit == "BPM":
        fits = np.mean(np.diff(rows) == 1) >= _LEAST_AGREEMENT
        return curve._replace(unit=note_value(float(units[0])), is_note=True) if fits else curve
    is_bar_line = np.isin(rows, aligned.downbeats)
    if is_bar_line.mean() < _LEAST_AGREEMENT:
        return curve
    middles = (curve.marks[:-1] + curve.marks[1:]) / 2
    bars = np.searchsorted(aligned.times[aligned.downbeats], middles) - 1
    counts = np.add.reduceat(aligned.quarters / aligned.units, aligned.downbeats)[bars]
    is_known = (bars >= 0) & np.array([aligned.row_at(time) is not None for time in middles])
    return TempoCurve(curve.marks, curve.tempi * np.where(is_known, counts, np.nan), note_value(float(units[0])), True)
