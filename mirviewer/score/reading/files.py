"""From a file or typed text to a `Score`."""

import hashlib
from dataclasses import replace
from pathlib import Path

from mirviewer.common.errors import FileError, MirviewerError, cause_of
from mirviewer.common.progress import Progress, no_progress
from mirviewer.score.model import Score
from mirviewer.score.process import Engraver, EngraverError
from mirviewer.score.reading.limits import MOST_MEGABYTES, MOST_MOTIF_CHARACTERS, check_size
from mirviewer.score.reading.unpacking import foreign_format, notation_of, text_of

SCORE_SUFFIXES = (".musicxml", ".mxl", ".xml", ".mei", ".krn", ".abc", ".mid", ".midi")
MOTIF_NOTATIONS = {"abc": "ABC", "pae": "Plaine & Easie"}

# Taken for scores, so that the refusal can say what to do.
_FOREIGN = {".mscz": "MuseScore", ".mscx": "MuseScore", ".sib": "Sibelius", ".musx": "Finale", ".mus": "Finale"}
_FOREIGN |= {".dorico": "Dorico", ".capx": "capella", ".gp": "Guitar Pro", ".gp5": "Guitar Pro", ".gpx": "Guitar Pro"}
_READER = "mirviewer.score.reading.notation"
_MOTIF_PATIENCE_SECONDS = 20
_SNIFFED_BYTES = 16_384


def is_score(path: Path) -> bool:
    return path.suffix.lower() in (*SCORE_SUFFIXES, *_FOREIGN)


def read_score(path: Path, progress: Progress = no_progress, engraver: Engraver | None = None) -> Score:
    """Raises `FileError`. Whoever reads many can keep an `engraver`, which saves starting one each time."""
    return score_of(score_bytes(path), path, progress, engraver)


def score_bytes(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size)
        if not path.is_file():
            raise FileError(path, "it is a folder" if path.is_dir() else "it is not a regular file")
        with path.open("rb") as file:
            return file.read(MOST_MEGABYTES << 20)
    except OSError as error:
        raise FileError(path, cause_of(error)) from error
    except EngraverError as error:
        raise FileError(path, str(error)) from None


def score_of(
    data: bytes,
    path: Path,
    progress: Progress = no_progress,
    engraver: Engraver | None = None,
    *,
    engraves: bool = True,
) -> Score:
    try:
        with Engraver() as own:
            score: Score = (engraver or own).call(f"{_READER}:interpret_file", data, engraves, progress=progress)
    except EngraverError as error:
        program = _FOREIGN.get(path.suffix.lower())
        raise FileError(path, foreign_format(program) if program else str(error)) from None
    name = path.absolute().parent.name if path.stem.casefold() == "score" else path.stem
    return replace(score, path=path, fingerprint=hashlib.sha256(data).hexdigest(), title=score.title or name)


def read_motif(text: str, notation: str = "abc", engraver: Engraver | None = None) -> Score:
    """`notation` is one of `MOTIF_NOTATIONS`. Raises `MirviewerError`, also if there is no note yet."""
    if notation not in MOTIF_NOTATIONS:
        raise MirviewerError(f"'{notation}' is not a notation for motifs; choose {' or '.join(MOTIF_NOTATIONS)}")
    try:
        if len(text) > MOST_MOTIF_CHARACTERS:
            raise EngraverError(f"it is longer than the limit of {MOST_MOTIF_CHARACTERS:,} characters")
        with Engraver() as own:
            score: Score = (engraver or own).call(
                f"{_READER}:interpret_motif", text, notation, patience=_MOTIF_PATIENCE_SECONDS
            )
    except EngraverError as error:
        raise MirviewerError(f"The motif cannot be read: {error}") from None
    fingerprint = hashlib.sha256(f"{notation}:{text}".encode(errors="replace")).hexdigest()
    return replace(score, fingerprint=fingerprint, title=score.title or "Motif")


def scores_beside(recording: Path) -> list[Path]:
    """The scores in its folder: those of the same name, then those of a like name; in each, notation before MIDI."""
    stem = recording.stem.casefold()

    def rank(path: Path) -> tuple[bool, bool, bool, str]:
        own = path.stem.casefold()
        is_like = own in stem or stem in own
        return own != stem, not is_like, path.suffix.lower() in (".mid", ".midi"), path.name.casefold()

    try:
        return sorted(filter(holds_score, recording.parent.iterdir()), key=rank)
    except OSError:
        return []


def holds_score(path: Path) -> bool:
    try:
        if path.suffix.lower() not in SCORE_SUFFIXES or path.name.startswith(".") or not path.is_file():
            return False
        if path.suffix.lower() != ".xml":
            return True
        with path.open("rb") as file:
            return notation_of(text_of(file.read(_SNIFFED_BYTES)).text) in ("musicxml", "mei")
    except (OSError, EngraverError):
        return False
