"""Moving the onset of a note."""

from mirviewer.library.recording import Recording
from mirviewer.project.kinds import NOTE_ONSET
from mirviewer.project.project import Project
from mirviewer.project.records import Change
from mirviewer.score.model import Score
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.played import Onset

_FARTHEST_SECONDS, _SHORTEST_SECONDS = 1.5, 0.02


def onsets_of(project: Project, recording: Recording, score: Score) -> tuple[Onset, ...]:
    return tuple(sorted(project.group(NOTE_ONSET, recording, score).values()))


def reach_of(notes: PerformedNotes, note: int) -> tuple[float, float]:
    """Its earliest and latest onset. Beyond them it is the bar line that is wrong."""
    expected, own = float(notes.played.starts[note]), float(notes.starts[note])
    latest = min(expected + _FARTHEST_SECONDS, notes.recording.duration - _SHORTEST_SECONDS)
    return min(own, max(0.0, expected - _FARTHEST_SECONDS)), max(own, latest)


def setting(project: Project, notes: PerformedNotes, note: int, time: float | None) -> list[Change]:
    """None gives it back to the program."""
    subjects = notes.recording, notes.score
    said = project.group(NOTE_ONSET, *subjects)
    values: dict[str, Onset | None] = {
        key: None for key, each in said.items() if notes.played.notes_meant(notes.score, [each]) == [note]
    }
    if time is not None:
        onset = notes.onset_of(note, time)
        name = f"{onset.bar}+{onset.offset:g} {onset.pitch} {onset.staff} {notes.played.starts[note]:.0f}"
        values[next(iter(values), name)] = onset
    return [project.change(NOTE_ONSET, value, *subjects, key=key) for key, value in values.items()]
