"""Performances note by note, as a tidy table."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from mirviewer.audio.info import Tags
from mirviewer.common.arrays import Integers
from mirviewer.common.errors import printable
from mirviewer.library.recording import Recording
from mirviewer.publishing.names import Names
from mirviewer.publishing.tidy import Row, performer_of, rounded, write_rows
from mirviewer.publishing.years import year_of
from mirviewer.score.notes.measurements import Doubt
from mirviewer.score.notes.performed import PerformedNotes

NOTE_COLUMNS = (
    *("start", "end", "pitch", "note", "bar", "beat", "pass", "part", "staff", "quarters", "cents", "intonation"),
    *("level", "loudness", "vibrato_hz", "vibrato_cents", "timing", "lead", "interval", "length"),
    *("doubtful", "doubt", "corrected"),
)
COLUMNS = ("performance", "performer", "year", "file", "tuning_hz", *NOTE_COLUMNS)


def note_fields(notes: PerformedNotes, note: int) -> Row:
    """With the keys of `NOTE_COLUMNS`. What cannot be measured is None."""
    measured, staff, doubt = notes.measured, int(notes.played.staves[note]), Doubt(notes.doubts[note])
    pitch = int(measured.pitches[note])
    values = (
        *(rounded(each[note], 3) for each in (notes.starts, notes.ends)),
        *(pitch, notes.name(note), notes.measures[note].bar, rounded(notes.beats[note], 3), notes.passes[note]),
        *(notes.score.parts[staff], staff + 1, rounded(notes.played.quarters[note], 3)),
        *(rounded(each[note], 1) for each in (measured.cents, notes.intonation, measured.levels, notes.loudness)),
        *(rounded(measured.vibrato_hz[note], 2), rounded(measured.vibrato_cents[note], 1)),
        *(rounded(each[note], 3) for each in (notes.timing, notes.lead, notes.interval)),
        *(rounded(notes.length[note], 1), bool(doubt), doubt.words or None, bool(notes.is_corrected[note])),
    )
    return dict(zip(NOTE_COLUMNS, values, strict=True))


def note_rows(
    performances: Sequence[tuple[PerformedNotes, Integers]], tags_of: Callable[[Recording], Tags]
) -> Iterator[Row]:
    """Of those notes of each, with the keys of `COLUMNS`."""
    recordings = [notes.recording for notes, _ in performances]
    names = Names(recordings, tags_of)
    for (notes, chosen), name in zip(performances, names.short(recordings), strict=True):
        path, tags = notes.recording.path, names.tags(notes.recording)
        who = (printable(name), performer_of(tags), year_of(path, tags), printable(path), notes.recording.tuning_hz)
        yield from (dict(zip(COLUMNS, who, strict=False)) | note_fields(notes, note) for note in chosen.tolist())


def write_note_table(
    path: Path, performances: Sequence[tuple[PerformedNotes, Integers]], tags_of: Callable[[Recording], Tags]
) -> None:
    write_rows(path, COLUMNS, note_rows(performances, tags_of))
