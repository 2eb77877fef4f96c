"""What a recording is called on screen, and how to show users' text without Qt taking it for markup."""

import html
from pathlib import Path

from mirviewer.errors import printable
from mirviewer.library.recording import Recording


def title_of(path: Path, recording: Recording | None) -> str:
    return recording.tags.title if recording and recording.tags.title else printable(path.stem)


def subtitle_of(path: Path, recording: Recording | None) -> str:
    """What tells recordings of one title apart: artist and album, else the place on disk."""
    tags = [recording.tags.artist, recording.tags.album] if recording else []
    place = path.name if recording and recording.tags.title else path.parent.name
    return " · ".join(filter(None, tags)) or printable(place)


def full_title_of(path: Path, recording: Recording | None) -> str:
    return f"{title_of(path, recording)} · {subtitle_of(path, recording)}"


def tooltip(*lines: str) -> str:
    return "<qt>" + "<br>".join(html.escape(line) for line in lines if line) + "</qt>"


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")
