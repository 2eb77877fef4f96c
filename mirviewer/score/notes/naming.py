"""Notes by the names that the score gives them: G♯ is no A♭."""

from functools import lru_cache
from xml.etree.ElementTree import fromstring

from mirviewer.features.notes import note_name
from mirviewer.score.model import Score
from mirviewer.score.pitches import STEPS
from mirviewer.score.reading.mei import ID, MEI

_SIGNS = {-2: "♭♭", -1: "♭", 0: "", 1: "♯", 2: "♯♯"}


def spelt(score: Score, row: int, pitch: int) -> str:
    """For that note of the score, where it sounds at this MIDI `pitch`. In another key it gets the usual name."""
    is_as_written = (pitch - score.notes.pitches[row]) % 12 == 0
    if step := is_as_written and score.note_ids and _steps(score).get(score.note_ids[row]):
        alteration = (pitch - STEPS[step] + 6) % 12 - 6
        if alteration in _SIGNS:
            return f"{step}{_SIGNS[alteration]}{(pitch - alteration) // 12 - 1}"
    return note_name(pitch)


def read_spelling(score: Score) -> None:
    """Ahead of need, as a long score takes a moment."""
    _steps(score)


@lru_cache(4)
def _steps(score: Score) -> dict[str, str]:
    """By the notes' ids, without those of transposing instruments."""
    root = fromstring(score.mei or b"<none/>")
    transposing = {each.get("n") for each in root.iter(f"{MEI}staffDef") if int(float(each.get("trans.semi", 0))) % 12}
    return {
        note.get(ID, ""): step
        for staff in root.iter(f"{MEI}staff")
        if staff.get("n") not in transposing
        for note in staff.iter(f"{MEI}note")
        if (step := note.get("pname", "").upper()) in STEPS
    }
