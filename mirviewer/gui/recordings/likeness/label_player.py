"""Hearing a rhythm sampled from the recordings of one label."""

from collections import Counter
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtWidgets import QMenu

from mirviewer.common.errors import MirviewerError
from mirviewer.common.imports import import_lock
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.base.tasks import BackgroundWork
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.menus import add_entry
from mirviewer.similar.labels import label_order

_LISTED_KINDS = ("dance", "meter", "speed")  # hardly two recordings share a tempo
_MOST_LISTED = 40


class LabelPlayer(BackgroundWork):
    def __init__(self, app: AppContext) -> None:
        super().__init__(app.jobs)
        self._state, self._transport, self._library = app.state, app.transport, app.library
        self._labelling = app.details.labelling
        self._seeds = count()

    def list_labels(self, menu: QMenu) -> None:
        for kind in _LISTED_KINDS:
            given = self._labelling.labels[kind]
            counts = Counter(filter(None, (given.get(each.id) for each in self._labelling.recordings)))
            if counts and not menu.isEmpty():
                menu.addSeparator()
            for label in sorted(dict(counts.most_common(_MOST_LISTED)), key=partial(label_order, kind)):
                add_entry(menu, f"in {label}" if kind == "meter" else label, partial(self.play, kind, label))

    def play(self, kind: str, label: str) -> None:
        """Another sample each time."""
        given, library, seed = self._labelling.labels[kind], self._library, next(self._seeds)
        members = [each for each in self._labelling.recordings if given.get(each.id) == label]

        def sample(job: Job) -> Path:
            with import_lock:
                from mirviewer.similar.label_rhythm import label_rhythm_file

            return label_rhythm_file(library, members, job.progress, seed=seed)

        self._tasks.start("sample", sample, partial(self._sound, label), "Sampling a rhythm")

    def stop(self) -> None:
        """There is nothing to resume: a sound that came later would startle."""
        self._tasks.cancel_all()

    def _sound(self, label: str, path: Path) -> None:
        self._transport.sound(path)
        self._state.reported.emit(
            f"A rhythm sampled from the recordings labelled {label}. Space stops it; choose it again for another."
        )

    def _fail(self, error: MirviewerError) -> None:
        self._state.noticed.emit(f"The label's rhythm cannot be played: {error}")
