"""What a recording is called on screen, and how to show users' text without Qt taking it for markup."""

import html
from pathlib import Path

from mirviewer.library.recording import Recording
from mirviewer.publishing.names import subtitle_of, title_of


def full_title_of(path: Path, recording: Recording | None) -> str:
    return f"{title_of(path, recording)} · {subtitle_of(path, recording)}"


def tooltip(*lines: str) -> str:
    return "<qt>" + "<br>".join(html.escape(line) for line in lines if line) + "</qt>"


def menu_text(text: str) -> str:
    return text.replace("&", "&&").replace("\t", " ")
