"""What the user can ask for about layers and their items."""

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.annotator import DETECTED, OPTIONAL_LANES
from mirviewer.gui.lanes.exchange.columns_dialog import ColumnsDialog
from mirviewer.gui.lanes.exchange.file_dialogs import ExportDialog, ImportDialog
from mirviewer.gui.lanes.exchange.transfer_dialog import TransferDialog
from mirviewer.gui.lanes.numbering_dialog import NumberingDialog
from mirviewer.gui.lanes.snapping import SNAP_CHOICES
from mirviewer.gui.plugins.actions import PluginActions
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.menus import joined, submenu
from mirviewer.project.lanes.bars import BarLane

_DELETE = QKeySequence("Del")


class LabelEditor(Protocol):
    """A panel in which labels are typed in place. While none is seen, a dialog asks for them."""

    def isVisible(self) -> bool: ...
    def edit_label(self) -> None: ...


class LayerEditor(LabelEditor, Protocol):
    def isAncestorOf(self, child: QWidget, /) -> bool: ...
    def rename(self) -> None: ...
    def focus_items(self) -> None: ...


class LayerActions(QObject):
    starting = Signal()  # before any of the commands

    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app = window, app
        self.editor: LayerEditor | None = None
        self.lanes: LabelEditor | None = None
        annotator, make = app.annotator, self._make
        self._store = store = annotator.store
        marking, snapping = annotator.marking, annotator.snapping

        self.tap = make("&Add a Point, or Tap Along", marking.tap, ";")
        self.add_point = make("Add a &Point and Label It", marking.add_labelled_point, "Ctrl+M")
        self.add_region = make("Add the Passage as a &Region", marking.add_region, "Ctrl+B")
        self.begin_passage = make("&Begin the Passage Here", marking.begin_passage, "I")
        self.end_passage = make("&End the Passage Here", marking.end_passage, "O")
        for action in (self.tap, self.add_point, self.add_region):
            action.setAutoRepeat(False)

        self.next_item = make("&Next Item", partial(marking.step, 1), "Alt+Right")
        self.previous_item = make("&Previous Item", partial(marking.step, -1), "Alt+Left")
        self.choose_all = make("&All Items in the Passage", marking.choose_in_passage, "A")
        self.choose_none = make("N&o Item", lambda: store.choose(store.place), "Shift+A")
        self.next_layer = make("Next &Layer", partial(self._step_layer, 1), "Alt+Down")
        self.previous_layer = make("Previous La&yer", partial(self._step_layer, -1), "Alt+Up")

        self.label = make("&Label the Items…", marking.label_wanted.emit, "F2")
        self.confirm = make("The Items Are Right", marking.confirm, "Y")
        self.delete = make("&Delete the Items", marking.delete, "Del")
        self.earlier = make("Move Items &Earlier", partial(marking.nudge, -1), "Ctrl+Left")
        self.later = make("Move Items &Later", partial(marking.nudge, 1), "Ctrl+Right")
        self.to_playhead = make("Move Items to the &Playhead", marking.move_to_playhead, "J")
        self.snap_to_beats = make("Snap Items to &Beats", partial(marking.snap, "beats"), "Shift+B")
        self.snap_to_onsets = make("Snap Items to &Onsets", partial(marking.snap, "onsets"), "Shift+O")
        self.snap_choices = QActionGroup(self)
        for kind, title in SNAP_CHOICES.items():
            self.snap_choices.addAction(make(f"&{title}", partial(snapping.set_kind, kind), checked=False))

        self.number = make("N&umber as Bar.Beat…", lambda: NumberingDialog(window, annotator).open(), "N")
        self.downbeat = make("This Beat Is &One", marking.make_downbeat, "Shift+N")
        self.clicks = make(
            "Hear the Layer as &Clicks", lambda: annotator.set_clicks(not annotator.clicks), "Shift+C", checked=False
        )

        self.new_empty = [
            make("Empty Layer of &Points", partial(annotator.add_empty, "points")),
            make("Empty Layer of &Regions", partial(annotator.add_empty, "regions")),
        ]
        self.new_detected = [
            make(f"Copy of the Detected &{kind.title()}", partial(annotator.add_detected, kind)) for kind in DETECTED
        ]
        self.new_hits = make("&Hits of the Search", lambda: annotator.add_hits(app.searcher.listed_hits))
        self.new_tempo = make("&Tempo of These Beats", annotator.add_tempo)
        self.new_segments = make("Se&gments Between These Points", annotator.add_segments)
        self.rename = make("Rena&me the Layer…", self._ask_for_name)
        self.hide = make("&Hide the Layer", lambda: store.toggle_hidden(store.place), "Shift+H", checked=False)
        self.delete_layer = make("Delete the La&yer", lambda: store.delete(store.place))
        self.carry = make("Carry &to Other Recordings…", self._carry, "Ctrl+T")
        self.of_work = make("Belon&gs to the Work", lambda: store.toggle_of_work(store.place), checked=False)

        self.import_files = make("&Import Annotations…", lambda: ImportDialog(window, app).open(), "Ctrl+I")
        self.export_layer = make("This &Layer…", partial(self._export, everything=False), "Ctrl+E")
        self.export_all = make("All La&yers…", partial(self._export, everything=True), "Ctrl+Shift+E")
        self.export_layer.setIconText("Export This Layer")
        self.export_all.setIconText("Export All Layers")

        self.snaps = [self.snap_to_beats, self.snap_to_onsets]
        self.found = {
            name: make(title, partial(annotator.toggle_lane, name), checked=False)
            for name, title in OPTIONAL_LANES.items()
        }
        self.plugins = PluginActions(window, app)
        others = [self.new_hits, self.new_tempo, self.new_segments]
        self.new = joined(self, self.found.values(), self.new_empty, self.new_detected, others, [self.plugins.run])
        self.of_items = joined(
            self, [self.label, self.confirm, self.delete], [self.to_playhead, *self.snaps], [self.number, self.downbeat]
        )
        # Their docks answer these.
        self.table = make_action(self, "Table o&f the Lanes", lambda: None, "Ctrl+4", checked=False)
        self.tempo_curve = make_action(self, "Tempo Curve of the Lanes", lambda: None, checked=False)
        steps = [self.next_item, self.previous_item, self.choose_all, self.choose_none]
        self.menu = (
            [self.tap, self.add_point, self.add_region, self.begin_passage, self.end_passage],
            [
                submenu(window, "&Select", steps, [self.next_layer, self.previous_layer]),
                self.label,
                self.confirm,
                submenu(window, "Mo&ve", [self.earlier, self.later, self.to_playhead], self.snaps),
                submenu(window, "Snap Wh&ile Editing", self.snap_choices.actions()),
                self.delete,
            ],
            [self.number, self.downbeat, self.clicks],
            [submenu(window, "Add a La&ne", self.new), self.rename, self.hide, self.delete_layer],
            [self.carry, self.of_work],
            [self.table, self.tempo_curve],
        )

        marking.label_wanted.connect(self._ask_for_label)
        annotator.files.asked.connect(self._ask_for_columns)
        store.chosen_changed.connect(self._take_focus)
        for signal in (store.changed, store.chosen_changed, snapping.changed, annotator.clicks_changed):
            signal.connect(self._update)
        for signal in (app.state.selection_changed, app.state.result_changed, annotator.wanted_changed):
            signal.connect(self._update)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._share_delete_key)
        self._update()

    def _make(self, text: str, handler: Callable[[], object], *keys: str, checked: bool | None = None) -> QAction:
        def run() -> None:
            self.starting.emit()
            handler()

        return make_action(self, text, run, *keys, checked=checked)

    def _update(self) -> None:
        app, store, current = self._app, self._store, self._store.current
        is_ready, has_items = bool(store.recording_id), bool(current and current.layer.items)
        has_points = has_items and current is not None and current.layer.shape == "points"
        at_playhead = (self.tap, self.add_point, self.begin_passage, self.end_passage)
        moves = (self.earlier, self.later, self.to_playhead)
        of_chosen = (self.label, self.confirm, self.delete, *moves, self.choose_none)
        of_items = (self.next_item, self.previous_item, self.choose_all, self.snap_to_beats, self.snap_to_onsets)
        of_layer = (self.rename, self.hide, self.delete_layer, self.of_work)
        for enabled, actions in (
            (is_ready, (*at_playhead, *self.new_empty, *self.new_detected, self.import_files)),
            (is_ready and app.state.selection is not None, (self.add_region,)),
            (len(store.chosen) > 0, of_chosen),
            (has_items, of_items),
            (has_points, (self.new_segments,)),
            (has_points and not isinstance(store.lane, BarLane), (self.number, self.downbeat)),
            (current is not None and not store.lane, of_layer),
            (current is not None, (self.export_layer, self.export_all, self.next_layer, self.previous_layer)),
            (any(each.layer.items for each in store.timelines), (self.carry,)),
            (app.state.result is not None, (self.new_hits,)),
            (current is not None and current.has_beats, (self.new_tempo,)),
        ):
            for action in actions:
                action.setEnabled(enabled)
        for name, action in self.found.items():
            action.setChecked(name in app.annotator.wanted)
            action.setEnabled(name not in app.annotator.of_layout)
        self.delete.setText("Give Bac&k to the Program" if store.lane else "&Delete the Items")
        self.hide.setChecked(current is not None and store.is_hidden(store.place))
        self.of_work.setChecked(current is not None and store.belongs_to_work(store.place))
        self.clicks.setChecked(app.annotator.clicks)
        self.snap_choices.actions()[list(SNAP_CHOICES).index(app.annotator.snapping.kind)].setChecked(True)

    def _share_delete_key(self, former: QWidget | None, focused: QWidget | None) -> None:
        """A list with the focus may have its own use for it, and Qt would trigger neither."""
        is_taken = focused and any(each is not self.delete and each.shortcut() == _DELETE for each in focused.actions())
        self.delete.setShortcut(QKeySequence() if is_taken else _DELETE)

    def _step_layer(self, direction: int) -> None:
        self._store.choose((self._store.place + direction) % len(self._store.timelines))

    def _carry(self) -> None:
        if recording := self._app.state.recording:
            TransferDialog(self._window, self._app, recording).open()

    def _export(self, *, everything: bool) -> None:
        store = self._store
        own = [each.layer for place, each in enumerate(store.timelines) if place not in store.found]
        shown = [each.layer for each in store.found.values()]
        layers = (own or shown) if everything else [store.timelines[store.place].layer]
        ExportDialog(self._window, self._app, layers).open()

    def _take_focus(self) -> None:
        """From a list in which Delete would remove a recording or a layer instead of the items just chosen."""
        focused = QApplication.focusWidget()
        if focused and len(self._store.chosen) and self.delete.shortcut().isEmpty():
            (self.editor.focus_items if self.editor and self.editor.isVisible() else self._window.setFocus)()

    def _ask_for_columns(self) -> None:
        """One file at a time."""
        files = self._app.annotator.files
        if files.questions and not any(each.isVisible() for each in self._window.findChildren(ColumnsDialog)):
            dialog = ColumnsDialog(self._window, files, files.questions.pop(0))
            dialog.finished.connect(self._ask_for_columns, Qt.ConnectionType.QueuedConnection)
            dialog.open()

    def _ask_for_label(self) -> None:
        rows, timeline = self._store.chosen, self._store.current
        if timeline is None or len(rows) == 0:
            return
        table, focused = self.editor, QApplication.focusWidget()
        editors = [self.lanes] if self._store.place in self._store.lanes else []
        editors.insert(0 if table and focused and table.isAncestorOf(focused) else 1, table)
        if len(rows) == 1 and (editor := next((each for each in editors if each and each.isVisible()), None)):
            editor.edit_label()
        else:
            title = "Label" if len(rows) == 1 else f"Label of {counted(len(rows), 'item')}"
            text = lane.text(rows[0]) if (lane := self._store.lane) else timeline.layer.items[rows[0]].label
            self._ask(title, text, self._app.annotator.marking.set_label)

    def _ask_for_name(self) -> None:
        store, place = self._store, self._store.place
        if self.editor and self.editor.isVisible():
            self.editor.rename()
        elif store.current:
            self._ask("Name of the layer", store.current.layer.name, lambda name: store.rename(place, name))

    def _ask(self, title: str, text: str, take: Callable[[str], None]) -> None:
        dialog = QInputDialog(self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Lanes")
        dialog.setLabelText(title)
        dialog.setTextValue(text)
        dialog.textValueSelected.connect(take)
        dialog.open()
