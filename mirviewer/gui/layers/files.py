"""Importing and exporting layers, off the GUI thread."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from mirviewer.annotations.exchange import read_layers, write_layers
from mirviewer.annotations.layers import Layer
from mirviewer.common.errors import MirviewerError, printable
from mirviewer.common.times import format_time
from mirviewer.common.words import counted
from mirviewer.gui.layers.store import LayerStore
from mirviewer.gui.shell.jobs import Job, Jobs
from mirviewer.gui.shell.state import State
from mirviewer.library.recording import Recording

_END_TOLERANCE_SECONDS = 0.1  # decoders disagree about a recording's length


class LayerFiles(QObject):
    def __init__(self, state: State, store: LayerStore, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._store, self._jobs = state, store, jobs
        self._waiting: list[tuple[Path, Sequence[Path], float]] = []  # for their recording to be read
        self._imports: list[Job] = []
        state.facts_changed.connect(self._import_waiting)

    def import_files(self, paths: Sequence[Path], offset: float) -> None:
        """One undoable step. A file that cannot be read does not keep out the others."""
        if self._state.path is None:
            self._state.noticed.emit("Open the recording first, and then the annotations that belong to it.")
        elif paths:
            self._waiting.append((self._state.path, paths, offset))
            self._import_waiting()

    def export(self, path: Path, layers: Sequence[Layer], format_name: str) -> None:
        recording = self._state.recording
        if recording is None:
            return

        def write(job: Job) -> tuple[str, list[str]]:
            remarks: list[str] = []
            written = write_layers(
                path,
                layers,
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
        self._imports, self._waiting = [], []

    def _import_waiting(self) -> None:
        state, waiting, self._waiting = self._state, self._waiting, []
        for owner, paths, offset in waiting:
            if owner != state.path:
                state.tell(
                    "", [f"{printable(paths[0].name)} was not imported, as {printable(owner.name)} was not yet read"]
                )
            elif recording := state.recording:
                read, take = partial(_read, recording, paths, offset), partial(self._take, recording)
                self._imports = [job for job in self._imports if job in self._jobs.running]
                self._imports.append(self._jobs.start(read, take, self._fail, title="Importing layers"))
            else:
                self._waiting.append((owner, paths, offset))

    def _take(self, recording: Recording, outcome: tuple[list[Layer], list[str]]) -> None:
        layers, remarks = outcome
        self._store.add("Import Layers", {recording.fingerprint: layers})
        items = counted(sum(len(layer.items) for layer in layers), "item")
        self._state.tell(f"Imported {counted(len(layers), 'layer')} with {items}" if layers else "", remarks)

    def _fail(self, error: MirviewerError) -> None:
        self._state.tell("", [str(error)])


def _read(recording: Recording, paths: Sequence[Path], offset: float, job: Job) -> tuple[list[Layer], list[str]]:
    layers: list[Layer] = []
    remarks: list[str] = []
    for number, path in enumerate(paths):
        job.progress(number / len(paths))
        try:
            read = read_layers(path, offset=offset, sample_rate=recording.sample_rate, notify=remarks.append)
        except MirviewerError as error:
            remarks.append(str(error))
            continue
        layers += read
        end = recording.duration + _END_TOLERANCE_SECONDS
        if beyond := sum(item.start > end for layer in read for item in layer.items):
            place = f"after the recording's end at {format_time(recording.duration, 1)}"
            remarks.append(f"{printable(path)}: {counted(beyond, 'item')} {place}; is it meant for another recording?")
    return layers, remarks
