"""Asking how beats are to be numbered."""

from itertools import islice

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QSpinBox, QWidget

from mirviewer.annotations.bars import counting, meter_near, position_of
from mirviewer.common.times import format_time
from mirviewer.gui.lanes.annotator import Annotator
from mirviewer.gui.widgets.buttons import chooser
from mirviewer.gui.widgets.labels import plain_label

_LABELS_PREVIEWED = 6


class NumberingDialog(QDialog):
    def __init__(self, parent: QWidget, annotator: Annotator) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Number as Bar.Beat")
        self._annotator, store = annotator, annotator.store
        self._timeline = store.timelines[store.place]
        self._items = items = self._timeline.layer.items
        chosen: list[int] = store.chosen.tolist()
        self._scopes = {"all": list(range(len(items)))}
        titles = {"all": f"All {len(items):,}"}
        if chosen:
            self._scopes["on"] = list(range(chosen[0], len(items)))
            titles["on"] = f"From {format_time(items[chosen[0]].start, 2)} on"
        if len(chosen) > 1:
            self._scopes["chosen"], titles["chosen"] = chosen, f"The {len(chosen):,} selected"
        # A selected beat that has its number already suggests a change of meter there.
        changes_meter = chosen and chosen[0] < len(items) - 1 and position_of(items[chosen[0]].label)
        scope = "chosen" if len(chosen) > 1 else "on" if changes_meter else "all"
        self.scope = chooser(titles, scope, lambda _: self._suggest())
        self.scope.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.beats_per_bar, self.first_bar = QSpinBox(minimum=1, maximum=32), QSpinBox(maximum=99_999)
        self.upbeats = QSpinBox()
        self.preview = plain_label(dim=True)
        self.preview.setWordWrap(False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        layout = QFormLayout(self)
        layout.addRow("Beats in a &bar", self.beats_per_bar)
        layout.addRow("Beats of &upbeat", self.upbeats)
        layout.addRow("&First full bar", self.first_bar)
        layout.addRow("&Which beats", self.scope)
        layout.addRow(self.preview)
        layout.addRow(buttons)
        self.setMinimumWidth(48 * self.fontMetrics().averageCharWidth())
        for box in (self.beats_per_bar, self.upbeats, self.first_bar):
            box.valueChanged.connect(self._show_preview)
        self._suggest()
        self.beats_per_bar.setFocus()
        self.beats_per_bar.selectAll()
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def accept(self) -> None:
        store = self._annotator.store
        if self._timeline in store.timelines:  # a layer that arrived meanwhile has become the current one
            if store.current is not self._timeline:
                store.choose(store.timelines.index(self._timeline))
            self._annotator.marking.number(self._scopes[self.scope.currentData()], *self._count)
        super().accept()

    @property
    def _count(self) -> tuple[int, int, int]:
        return self.beats_per_bar.value(), self.first_bar.value(), self.upbeats.value()

    def _suggest(self) -> None:
        """The count as it stands."""
        row = self._scopes[self.scope.currentData()][0]
        meter = meter_near(self._items, row) or self._annotator.marking.beats_per_bar
        bar, beat = position_of(self._items[row].label) or (1, 1)
        self.beats_per_bar.setValue(meter)
        self.first_bar.setValue(bar + (beat > 1))
        self._show_preview()
        self.upbeats.setValue((meter - beat + 1) % meter)

    def _show_preview(self) -> None:
        self.upbeats.setMaximum(self.beats_per_bar.value() - 1)
        self.preview.setText("   ".join(islice(counting(*self._count), _LABELS_PREVIEWED)) + " …")
