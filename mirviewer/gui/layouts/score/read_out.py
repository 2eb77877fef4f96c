"""Places in a score, in words."""

import math

from mirviewer.features.notes import note_name
from mirviewer.score.model import SAME_PLACE, Score


def describe_bars(score: Score, measures: range) -> str:
    first, last = score.measures[measures[0]].bar, score.measures[measures[-1]].bar
    return f"bar {first}" if first == last else f"bars {first}–{last}"


def describe_place(score: Score, place: float, staff: int, note: int | None) -> str:
    measure = score.measures[score.measure_at(place)]
    beat = 1 + (place - measure.start + measure.offset + SAME_PLACE) / measure.meter.beat
    if note is None:
        facts = [f"beat {math.floor(beat)}"]
    else:
        facts, staff = [f"beat {round(beat, 2):g}", note_name(score.notes.pitches[note])], score.notes.staves[note]
    return " · ".join([f"Bar {measure.bar}", *facts, *score.parts[staff : staff + 1]])
