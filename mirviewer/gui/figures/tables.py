"""The table of notes, which two layouts export."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from mirviewer.common.arrays import Integers
from mirviewer.common.errors import printable
from mirviewer.common.progress import part_of
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.export_progress import ExportProgress
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.library.recording import Recording
from mirviewer.project.onsets import onsets_of
from mirviewer.publishing.note_table import write_note_table
from mirviewer.score.following.model import Following
from mirviewer.score.notes.performed import PerformedNotes
from mirviewer.score.notes.stored import performed_notes


def ask_for_note_table(
    window: QWidget,
    app: AppContext,
    name: str,
    performances: Sequence[tuple[Recording, Following, Callable[[PerformedNotes], Integers]]],
) -> None:
    """Each with what chooses among its notes. What has not been measured as corrected is measured first."""

    def write(path: Path, job: Job) -> None:
        tables = []
        for done, (recording, following, choose) in enumerate(performances):
            share = part_of(job.progress, done / len(performances), (done + 1) / len(performances))
            onsets = onsets_of(app.project, recording, following.score)
            tables.append((notes := performed_notes(app.library, following, recording, onsets, share), choose(notes)))
        write_note_table(path, tables, app.project.tags)

    def start(path: Path) -> None:
        progress = ExportProgress(
            window, app.jobs, "Writing the table", lambda error: app.state.noticed.emit(str(error))
        )
        progress.work(lambda job: write(path, job), lambda _: app.state.tell(f"The table is in {printable(path)}"))

    ask_for_file(window, app.preferences, "Save the Table of Notes", f"{name} notes", {".csv": "Table"}, start)
