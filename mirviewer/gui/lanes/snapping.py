"""What items snap to."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from mirviewer.annotations.timeline import Timeline
from mirviewer.common.arrays import Doubles
from mirviewer.gui.lanes.bar_sources import BarSources
from mirviewer.gui.lanes.detector import Detector
from mirviewer.gui.lanes.store import LayerStore
from mirviewer.project.answers.beats import choose_onsets

SNAP_CHOICES = {"": "Nothing", "beats": "Beats", "onsets": "Onsets"}
# Further than this from a target, the user has meant another moment.
REACH_SECONDS = {"": 0.0, "beats": 0.6, "onsets": 0.1}
_BROWSING_MS = 400


class Snapping(QObject):
    """The targets are the recording's beats or onsets, leaving aside the layer whose items are moved."""

    changed = Signal()

    def __init__(self, store: LayerStore, bars: BarSources, detector: Detector) -> None:
        super().__init__()
        self.kind = ""
        self._store, self._bars, self._detector = store, bars, detector
        self._timer = QTimer(self, interval=_BROWSING_MS, singleShot=True)  # not for each recording stepped past
        self._timer.timeout.connect(self._prepare)
        store.changed.connect(lambda: self.kind and self._timer.start())

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    @property
    def reach(self) -> float:
        return REACH_SECONDS[self.kind]

    def targets(self, moving: Timeline | None) -> Doubles:
        """For the items of this layer. Empty while they are being found."""
        targets = self._targets_of(self.kind, moving) if self.kind else None
        return np.zeros(0) if targets is None else targets

    def set_kind(self, kind: str) -> None:
        self.kind = kind
        self._prepare()
        self.changed.emit()

    def with_targets(self, kind: str, take: Callable[[Doubles], None]) -> None:
        """At once, or when they have been found, if the same layer is still current."""
        current = self._store.current

        def answer(*_: object) -> None:
            if self._store.current is current and (targets := self._targets_of(kind, current)) is not None:
                take(targets)

        if self._targets_of(kind, current) is None:
            self._detector.ask(answer)
        else:
            answer()

    def _prepare(self) -> None:
        if self.kind and self._store.recording_id and self._targets_of(self.kind, self._store.current) is None:
            self._detector.ask(lambda found: None)

    def _targets_of(self, kind: str, moving: Timeline | None) -> Doubles | None:
        layer = moving.layer if moving else None
        if kind == "beats" and (given := self._bars.beats_without(layer)):
            return given.rhythm.beats.times
        others = [each.layer for each in self._store.shown.values() if each is not moving]
        if kind == "onsets" and (onsets := choose_onsets(others)) is not None:
            return onsets
        found = self._detector.found
        return None if found is None else found.rhythm.beats.times if kind == "beats" else found.onsets
