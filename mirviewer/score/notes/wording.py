"""A played note in words."""

import math

from mirviewer.common.times import format_time
from mirviewer.score.bars import is_opening_upbeat
from mirviewer.score.notes.measurements import Doubt
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.quantities import QUANTITIES


def cite_note(notes: PerformedNotes, note: int) -> str:
    measure = notes.measures[note]
    place = "upbeat" if is_opening_upbeat(measure) else f"bar {measure.bar}, beat {round(notes.beats[note], 2):g}"
    return f"{notes.name(note)}, {place}"


def standing_of(notes: PerformedNotes, note: int) -> str:
    """Empty for a note that is as it was found, and sure."""
    doubt = Doubt(notes.doubts[note]).words
    return ", ".join(filter(None, ["corrected" * bool(notes.is_corrected[note]), doubt and f"doubtful: {doubt}"]))


def describe_note(notes: PerformedNotes, note: int) -> str:
    facts = [cite_note(notes, note), format_time(notes.starts[note], 3)]
    for quantity in (QUANTITIES[name] for name in ("timing", "loudness", "intonation")):
        facts += [quantity.described(value)] if math.isfinite(value := quantity.values(notes)[note]) else []
    if math.isfinite(rate := notes.measured.vibrato_hz[note]):
        facts.append(f"vibrato {rate:.1f} Hz, ±{notes.measured.vibrato_cents[note]:.0f} cents")
    return "   ".join(filter(None, [*facts, standing_of(notes, note)]))
