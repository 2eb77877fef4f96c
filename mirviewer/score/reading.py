"""From a file or typed text to a `Score`."""

import hashlib
import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path

from mirviewer.common.errors import FileError, MirviewerError, cause_of
from mirviewer.common.progress import Progress, no_progress
from mirviewer.score.model import Score
from mirviewer.score.process import Engraver, EngraverError

SCORE_SUFFIXES = (".musicxml", ".mxl", ".xml", ".mei", ".krn", ".abc", ".mid", ".midi")
MOTIF_NOTATIONS = {"abc": "ABC", "pae": "Plaine & Easie"}


def is_score(path: Path) -> bool:
    return path.suffix.lower() in SCORE_SUFFIXES


def read_score(path: Path, progress: Progress = no_progress, engraver: Engraver | None = None) -> Score:
    """Raises `FileError`. Whoever reads many can keep an `engraver`, which saves starting one each time."""
    try:
        data = path.read_bytes()
        with Engraver() as own:
            score: Score = (engraver or own).call(f"{__name__}:interpret", data, progress=progress)
    except OSError as error:
        raise FileError(path, cause_of(error)) from error
    except EngraverError as error:
        raise FileError(path, str(error)) from None
    return replace(score, path=path, fingerprint=hashlib.sha256(data).hexdigest(), title=score.title or path.stem)


def read_motif(text: str, notation: str = "abc", engraver: Engraver | None = None) -> Score:
    """Raises `MirviewerError`."""
    raise MirviewerError("not yet")


def interpret(data: bytes) -> Score:
    from mirviewer.score import midi, notation

    if b"MThd" in data[:200]:
        return midi.interpret(data)
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = archive.read(next(n for n in archive.namelist() if n.endswith("xml") and "META" not in n))
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    text = re.sub(r"^<\?xml.*?\?>", "", text)
    return notation.interpret(text, "musicxml" if "<score-" in text else "mei" if "<mei" in text else "humdrum")
