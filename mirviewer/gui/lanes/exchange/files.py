"""Importing and exporting layers, off the GUI thread."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mirviewer.annotations.cue_sheets import LAYER_NAME
from mirviewer.annotations.exchange import write_layers
from mirviewer.annotations.harmony import for_lab
from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.words import counted
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State
from mirviewer.gui.lanes.exchange.column_memory import remember_columns, remembered_columns
from mirviewer.gui.lanes.exchange.importing import Outcome, Question, Request, read_files
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.library.recording import Recording

_MOST_SHOWN = 8  # of the layers imported at once; more would cover the pictures


class LayerFiles(QObject):
    asked = Signal()  # there may be `questions`

    def __init__(self, state: State, store: LayerStore, jobs: Jobs, preferences: Preferences) -> None:
        super().__init__()
        self.questions: list[Question] = []  # about tables whose columns can be read in several ways
        self._state, self._store, self._jobs, self._preferences = state, store, jobs, preferences
        self._waiting: list[tuple[Path, Request]] = []  # for their recording to be read
        self._imports: list[Job] = []
        state.facts_changed.connect(self._import_waiting)

    def import_files(self, request: Request) -> None:
        """One undoable step. A file that cannot be read, or needs an answer, does not keep out the others."""
        if self._state.path is None:
            self._state.noticed.emit("Open the recording first, and then the annotations that belong to it.")
        elif request.paths:
            self._waiting.append((self._state.path, request))
            self._import_waiting()

    def read(self, recording: Recording, request: Request) -> None:
        read = partial(read_files, recording, request, remembered_columns(self._preferences))
        take = partial(self._take, recording, request)
        self._imports = [job for job in self._imports if job in self._jobs.running]
        self._imports.append(self._jobs.start(read, take, self._fail, title="Importing layers"))

    def export(self, path: Path, layers: Sequence[Layer], format_name: str) -> None:
        recording = self._state.recording
        if recording is None:
            return

        def write(job: Job) -> tuple[str, list[str]]:
            remarks: list[str] = []
            written = write_layers(
                path,
                [for_lab(each, remarks.append) for each in layers] if format_name == "lab" else layers,
                format=format_name,
                duration=recording.duration,
                sample_rate=recording.sample_rate,
                notify=remarks.append,
            )
            names = ", ".join(printable(each.name) for each in written)
            return f"Exported {counted(len(layers), 'layer')} to {names} in {printable(path.parent)}", remarks

        self._jobs.start(write, lambda outcome: self._state.tell(*outcome), self._fail, title="Exporting layers")

    def stop(self) -> None:
        for job in self._imports:
            job.cancel()
        self._imports, self._waiting, self.questions = [], [], []

    def _import_waiting(self) -> None:
        state, waiting, self._waiting = self._state, self._waiting, []
        for owner, request in waiting:
            if owner != state.path:
                name = printable(request.paths[0].name)
                state.tell("", [f"{name} was not imported, as {printable(owner.name)} was not yet read"])
            elif state.recording:
                self.read(state.recording, request)
            else:
                self._waiting.append((owner, request))

    def _take(self, recording: Recording, request: Request, outcome: Outcome) -> None:
        layers, present = outcome.layers, [each.layer for each in self._store.layers.of(recording)]
        # A cue sheet that is opened with its image has given its layer already.
        new = [layer for layer in layers if layer.name != LAYER_NAME or layer not in present]
        is_crowd = len(new) > _MOST_SHOWN
        self._store.add("Import Layers", {recording: new}, most_shown=1 if is_crowd else None)
        items = counted(sum(len(layer.items) for layer in layers), "item")
        how = ", with the columns that you chose before" * outcome.recalled
        how += ". Only the first is shown; tick others in the lanes' table" * is_crowd
        if layers or outcome.remarks:
            self._state.tell(
                f"Imported {counted(len(layers), 'layer')} with {items}{how}" if layers else "", outcome.remarks
            )
        if layers and request.remembers:
            remember_columns(self._preferences, request.answers)
        self.questions += outcome.questions
        self.asked.emit()

    def _fail(self, error: MirviewerError) -> None:
        self._state.tell("", [str(error)])
