"""What a recording is called."""

from pathlib import Path

from mirviewer.common.errors import printable
from mirviewer.library.recording import Recording


def title_of(path: Path, recording: Recording | None) -> str:
    return recording.tags.title if recording and recording.tags.title else printable(path.stem)


def subtitle_of(path: Path, recording: Recording | None) -> str:
    """What tells recordings of one title apart: artist and album, else the place on disk."""
    tags = [recording.tags.artist, recording.tags.album] if recording else []
    place = path.name if recording and recording.tags.title else path.parent.name
    return " · ".join(filter(None, tags)) or printable(place)
