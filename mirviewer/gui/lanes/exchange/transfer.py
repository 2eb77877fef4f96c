"""Carrying layers from the shown recording to other performances."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject

from mirviewer.annotations.layers import Layer
from mirviewer.annotations.losses import describe_losses
from mirviewer.common.errors import MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.common.words import counted
from mirviewer.gui.base.jobs import Job, Jobs
from mirviewer.gui.base.state import State
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.library.library import Library
from mirviewer.library.recording import Recording


@dataclass(frozen=True)
class _Arrival:
    target: Recording
    layers: list[Layer]
    remark: str


class AnnotationTransfer(QObject):
    """The layers arrive together, as one undoable step. Cancelling keeps those that are ready."""

    def __init__(self, state: State, library: Library, store: LayerStore, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._library, self._store, self._jobs = state, library, store, jobs
        self._job: Job | None = None
        self._arrivals: list[_Arrival] = []
        self._subject, self._wanted = "", 0

    @property
    def busy(self) -> bool:
        return self._job is not None

    def carry(self, source: Path, layers: Sequence[Layer], targets: Sequence[Recording]) -> None:
        self.stop()
        self._subject = f"“{layers[0].name}”" if len(layers) == 1 else counted(len(layers), "layer")
        self._wanted = len(targets)

        def work(job: Job) -> None:
            for number, target in enumerate(targets):
                job.deliver(self._arrive, self._carry_to(target, source, layers, job, number, len(targets)))

        self._job = self._jobs.start(work, lambda _: self.stop(), self._fail, title="Aligning the recordings")

    def stop(self) -> None:
        arrivals, was_busy = self._arrivals, self.busy
        self.abandon()
        if was_busy:
            reached = {each.target: each.layers for each in arrivals if each.layers}
            self._store.add("Carry Layers Across", reached)
            count = sum(bool(each.layers) for each in arrivals)
            where = counted(self._wanted, "recording")
            summary = f"Carried {self._subject} to {'' if count == self._wanted else f'{count} of '}{where}"
            remarks = [each.remark for each in arrivals if each.remark]
            if not remarks and count == self._wanted:
                summary += "; every item had a counterpart"
            self._state.tell(summary if count else "Nothing was carried", remarks)

    def abandon(self) -> None:
        if self._job:
            self._job.cancel()
        self._job, self._arrivals = None, []

    def _carry_to(
        self, target: Recording, source: Path, layers: Sequence[Layer], job: Job, number: int, total: int
    ) -> _Arrival:
        with import_lock:
            from mirviewer.works.alignment import align_recordings, transferred

        try:
            time_map = align_recordings(
                self._library, source, target.path, lambda share: job.progress((number + share) / total)
            )
        except MirviewerError as error:
            return _Arrival(target, [], str(error))
        carried = [transferred(layer, time_map) for layer in layers]
        losses = describe_losses(layers, carried, time_map)
        remark = f"{self._state.names.full(target.path, target)}: {losses}" if losses else ""
        return _Arrival(target, [layer for layer in carried if layer.items], remark)

    def _arrive(self, arrival: _Arrival) -> None:
        self._arrivals.append(arrival)

    def _fail(self, error: MirviewerError) -> None:
        self.stop()
        self._state.noticed.emit(str(error))
