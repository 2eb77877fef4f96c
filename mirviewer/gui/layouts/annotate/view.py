"""The Annotate layout: its docks and its menu."""

from collections.abc import Callable, Sequence
from typing import cast

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QInputDialog, QMenu, QWidget

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.layers.actions import LayerActions
from mirviewer.gui.layouts.annotate import lanes, tempo_curve
from mirviewer.gui.layouts.annotate import panel as annotations
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.dock import Dock
from mirviewer.gui.shell.layout import RECORDINGS, Column
from mirviewer.gui.widgets.buttons import make_action, menu_button

COLUMNS: tuple[Column, ...] = (
    RECORDINGS,
    Column({"Waveform": 0.125, "Spectrogram": 0.39, "Feature": 0, "Layers": 0.27, "Tempo Curve": 0.215}),
    Column({"Annotations": 1}, 46),
)


class AnnotationViews(QObject):
    def __init__(self, app: AppContext, actions: Actions) -> None:
        super().__init__()
        self._window = cast(QWidget, actions.parent())
        self._store, self._marking = app.annotator.store, app.annotator.marking
        self.commands = a = LayerActions(self._window, app)
        self.lanes, self.tempo_curve = lanes.LanesPanel(app), tempo_curve.TempoCurvePanel(app)
        self.panel = annotations.AnnotationsPanel(app, a)
        new = self._joined(a.new_empty, a.new_detected, [a.new_hits, a.new_tempo])
        self.docks: tuple[Dock, ...] = (
            Dock("Layers", self.lanes, lanes.HELP),
            Dock("Tempo Curve", self.tempo_curve, tempo_curve.HELP),
            Dock("Annotations", self.panel, annotations.HELP, extra=menu_button("New Layer", new)),
        )

        snaps, passage = [a.snap_to_beats, a.snap_to_onsets], [a.begin_passage, a.end_passage]
        steps = [a.next_item, a.previous_item, a.choose_all, a.choose_none]
        self.menu_groups: list[list[QAction]] = [
            [a.tap, a.add_point, a.add_region, *passage],
            [
                self._submenu("&Select", self._joined(steps, [a.next_layer, a.previous_layer])),
                a.label,
                self._submenu("Mo&ve", self._joined([a.earlier, a.later, a.to_playhead], snaps)),
                self._submenu("Snap Wh&ile Editing", a.snap_choices.actions()),
                a.delete,
            ],
            [a.number, a.downbeat, a.clicks],
            [self._submenu("&New Layer", new), a.rename, a.hide, a.delete_layer],
            [a.carry],
        ]
        self.imports: list[QAction] = [a.import_files]  # for the File menu
        self.exports: list[QAction] = [a.export_layer, a.export_all]

        of_items = self._joined([a.label, a.delete], [a.to_playhead, *snaps], [a.number, a.downbeat])
        self.lanes.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.lanes.addActions(of_items)
        self.panel.table.addActions(of_items)
        delete_layer = make_action(self, a.delete_layer.text(), a.delete_layer.trigger, "Del")
        delete_layer.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        export = make_action(self, "&Export the Layer…", a.export_layer.trigger)
        self.panel.layers.addActions(self._joined([a.rename, a.hide, delete_layer], [a.carry, export]))

        self._marking.label_wanted.connect(self._ask_for_label)
        self._store.chosen_changed.connect(self._take_focus)
        a.starting.connect(self.panel.table.finish_editing)
        a.rename_wanted.connect(self._ask_for_name)

    def _joined(self, *groups: Sequence[QAction]) -> list[QAction]:
        actions: list[QAction] = []
        for group in groups:
            separator = QAction(self)
            separator.setSeparator(True)
            actions += [separator, *group]
        return actions[1:]

    def _submenu(self, title: str, actions: list[QAction]) -> QAction:
        menu = QMenu(title, self._window)
        menu.addActions(actions)
        return menu.menuAction()

    def _take_focus(self) -> None:
        """From a list in which Delete would remove a recording or a layer instead of the items just chosen."""
        focused = QApplication.focusWidget()
        if focused and len(self._store.chosen) and self.commands.delete.shortcut().isEmpty():
            (self.panel.table if self.panel.table.isVisible() else self._window).setFocus()

    def _ask_for_label(self) -> None:
        rows, timeline = self._store.chosen, self._store.current
        if timeline is None or len(rows) == 0:
            return
        if len(rows) == 1 and self.panel.table.isVisible():
            self.panel.table.edit_label()
        else:
            title = "Label" if len(rows) == 1 else f"Label of {counted(len(rows), 'item')}"
            self._ask(title, timeline.layer.items[rows[0]].label, self._marking.set_label)

    def _ask_for_name(self) -> None:
        store, place = self._store, self._store.place
        if self.panel.layers.isVisible():
            self.panel.layers.rename()
        elif store.current:
            self._ask("Name of the layer", store.current.layer.name, lambda name: store.rename(place, name))

    def _ask(self, title: str, text: str, take: Callable[[str], None]) -> None:
        dialog = QInputDialog(self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Annotate")
        dialog.setLabelText(title)
        dialog.setTextValue(text)
        dialog.textValueSelected.connect(take)
        dialog.open()
