"""In which year a recording was made."""

import re
from datetime import date
from pathlib import Path

from mirviewer.audio.info import Tags

_EARLIEST = 1889  # Brahms's cylinder
# Not a catalogue's number, a track's or a sample rate, nor a composer's dates.
_YEAR = re.compile(r"(?<!\d)(?<!\d{4}[-–])(?:18|19|20)\d\d(?!\d|[-–]\d{4}| ?k?hz|p\b)", re.IGNORECASE)
_CATALOGUE = re.compile(
    r"(?:(?<![a-z])(?:op|opus|no|nr|bwv|hwv|twv|rv|kv?|track|take|cd|img|zoom|rec)|#)[ ._-]*$", re.IGNORECASE
)


def year_of(path: Path, tags: Tags) -> int | None:
    """The user's or the tags', or else what the file's name suggests."""
    if tags.year:
        return int(found[0]) if (found := re.search(r"(?<!\d)\d{4}(?!\d)", tags.year)) else None
    return year_in_name(path)


def year_in_name(path: Path) -> int | None:
    """As in "Karajan1946". Of several the earliest, as a later one is that of a reissue."""
    name, latest = path.stem, date.today().year
    years = (int(each[0]) for each in _YEAR.finditer(name) if not _CATALOGUE.search(name[: each.start()]))
    return min((year for year in years if _EARLIEST <= year <= latest), default=None)
