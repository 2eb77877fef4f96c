"""Where in the score do a recording's chords stand?"""

from typing import NamedTuple

import numpy as np

from mirviewer.harmony.results import Harmony
from mirviewer.harmony.spelling import short_key_name
from mirviewer.project.lanes.harmony import ChordLane
from mirviewer.score.following.model import Following, Run


class PlacedChord(NamedTuple):
    place: float  # of the notes that it begins with
    text: str
    is_doubtful: bool
    is_corrected: bool


def chords_in_score(lane: ChordLane, following: Following) -> list[PlacedChord]:
    """Of music that is played twice the first time counts, but a correction goes before what was found.

    A numeral at which the key changes has that before it.
    """
    placed: dict[float, int] = {}
    for number, run in enumerate(following.runs):
        for place, row in _in_run(lane.harmony, following, run).items():
            is_new = not any(each.holds(place) for each in following.runs[:number])
            if is_new or (lane.is_corrected[row] and not (place in placed and lane.is_corrected[placed[place]])):
                placed[place] = row
    chords, key = [], None
    for place, row in sorted(placed.items()):
        span, text = lane.harmony.chords[row], lane.text(row)
        if lane.as_numerals and span.key and span.key != key:
            key, text = span.key, f"{short_key_name(span.key)}: {text}"
        chords.append(PlacedChord(place, text, lane.is_doubtful(row), bool(lane.is_corrected[row])))
    return chords


def _in_run(harmony: Harmony, following: Following, run: Run) -> dict[float, int]:
    """The chords' rows by place. Of several that begin at the same notes, the last stays."""
    onsets = np.unique(following.score.notes.starts)
    onsets = onsets[(onsets >= run.places[0]) & (onsets < run.places[-1])]
    times = np.interp(onsets, run.places, run.times)
    return {
        float(onsets[np.abs(times - span.start).argmin()]): row
        for row, span in enumerate(harmony.chords if len(onsets) else ())
        if (span.chord or span.label not in ("", "N")) and run.times[0] < (span.start + span.end) / 2 < run.times[-1]
    }
