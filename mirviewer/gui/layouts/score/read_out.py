"""Places in a score, in words."""

import math

from mirviewer.features.notes import note_name
from mirviewer.score.bars import cite_measures, is_opening_upbeat
from mirviewer.score.model import SAME_PLACE, Score


def describe_bars(score: Score, measures: range) -> str:
    return cite_measures(score.measures[measures.start : measures.stop])


def describe_place(score: Score, place: float, staff: int, note: int | None) -> str:
    measure = score.measures[score.measure_at(place)]
    beat = 1 + (place - measure.start + measure.offset + SAME_PLACE) / measure.meter.beat
    if note is None:
        facts = [f"beat {math.floor(beat)}"]
    else:
        facts, staff = [f"beat {round(beat, 2):g}", note_name(score.notes.pitches[note])], score.notes.staves[note]
    bar = "Upbeat" if is_opening_upbeat(measure) else f"Bar {measure.bar}"
    return " · ".join([bar, *facts, *score.parts[staff : staff + 1]])
