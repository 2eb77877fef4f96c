"""What a workspace and the library both hold: the recordings' identity, tunings set by hand, and marks on hits."""

from dataclasses import replace

from mirviewer.library.library import Library
from mirviewer.workspace.model import SavedRecording, Workspace


def completed(workspace: Workspace, library: Library, *, with_marks: bool = True) -> Workspace:
    """With all that the library knows of its recordings."""
    known = {
        each.recording.path: each for each in library.catalogue.known([each.path for each in workspace.recordings])
    }

    def complete(saved: SavedRecording) -> SavedRecording:
        file = known.get(saved.path)
        if file is None or saved.fingerprint not in ("", file.recording.fingerprint):
            return saved
        facts = file.recording
        return replace(
            saved,
            fingerprint=facts.fingerprint,
            size=file.size,
            duration=facts.duration,
            tuning_hz=facts.manual_tuning_hz,
        )

    recordings = tuple(map(complete, workspace.recordings))
    marks = library.marks.within({each.fingerprint for each in recordings}) if with_marks else []
    return replace(workspace, recordings=recordings, marks=tuple(marks))
