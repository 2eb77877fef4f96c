"""What is too large to be read."""

from collections.abc import Sequence

from mirviewer.score.model import Measure
from mirviewer.score.process import EngraverError

MOST_MEGABYTES = 100  # of a file, packed or unpacked
MOST_TEXT_MEGABYTES = 8  # of MIDI, Humdrum and ABC, which take a few bytes for a note
MOST_MOTIF_CHARACTERS = 2_000
MOST_HOURS = 4  # at the marked tempi, without repeats
MOST_QUARTERS = 100_000

_LIMITS = {
    "notes": (200_000, "notes"),
    "rests": (200_000, "rests"),
    "measures": (20_000, "bars"),
    "beats": (200_000, "beats"),
    "staves": (256, "staves"),
    "staff_measures": (200_000, "bars in all staves together"),
    "elements": (5_000_000, "XML elements"),
    "copies": (500_000, "copied elements"),
    "repeats": (300, "closing repeat signs"),  # Verovio's time for MusicXML grows with their cube
    "passes": (100, "passes through one repeat"),
    "jump_signs": (300, "signs such as da capo, segno and coda"),
    "sections": (2_000, "sections in its order of playing"),
}


def check_size(size: int, megabytes: int = MOST_MEGABYTES, subject: str = "it") -> None:
    if size > megabytes << 20:
        raise EngraverError(f"{subject} is larger than the limit of {megabytes} MB")


def check_counts(**counts: float) -> None:
    for name, count in counts.items():
        most, things = _LIMITS[name]
        if count > most:
            raise EngraverError(f"it has more than the limit of {most:,} {things}")


def check_length(*, quarters: float = 0, seconds: float = 0) -> None:
    if seconds > 3600 * MOST_HOURS:
        raise EngraverError(f"at its marked tempo it lasts longer than the limit of {MOST_HOURS} hours")
    if quarters > MOST_QUARTERS:
        raise EngraverError(f"it is longer than the limit of {MOST_QUARTERS:,} quarter notes")


def check_measures(measures: Sequence[Measure]) -> None:
    check_length(quarters=measures[-1].end, seconds=sum(60 * each.length / each.tempo for each in measures))
    check_counts(
        measures=len(measures),
        beats=sum(max(each.length, each.meter.quarters) / each.meter.beat for each in measures),
        jump_signs=sum(len(each.signs - {"repeat start", "repeat end"}) for each in measures),
    )
