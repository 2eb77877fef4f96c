"""What is too large to be read."""

from mirviewer.score.process import EngraverError

MOST_MEGABYTES = 100  # of a file, packed or unpacked
MOST_TEXT_MEGABYTES = 8  # of MIDI, Humdrum and ABC, which take a few bytes for a note
MOST_NOTES = 200_000
MOST_MEASURES = 20_000
MOST_MOTIF_CHARACTERS = 2_000


def check_size(size: int, megabytes: int = MOST_MEGABYTES, subject: str = "it") -> None:
    if size > megabytes << 20:
        raise EngraverError(f"{subject} is larger than the limit of {megabytes} MB")


def check_counts(*, notes: int = 0, measures: int = 0) -> None:
    for count, most, things in ((notes, MOST_NOTES, "notes"), (measures, MOST_MEASURES, "bars")):
        if count > most:
            raise EngraverError(f"it has more than the limit of {most:,} {things}")
