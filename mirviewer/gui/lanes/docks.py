"""The docks of the lanes, of their table and of their tempo curve, which every layout has."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QWidget

from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes import panel, tempo_curve
from mirviewer.gui.lanes.table import panel as table
from mirviewer.gui.widgets.buttons import action_button, make_action, menu_button
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import joined


def make_lanes(app: AppContext, commands: Commands) -> Dock:
    actions, lanes, buttons = commands.layers, panel.LanesPanel(app), QWidget()
    actions.lanes = lanes
    actions.starting.connect(lanes.field.finish)
    lanes.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
    lanes.addActions(actions.of_items)
    row = QHBoxLayout(buttons)
    row.setContentsMargins(0, 0, 4, 0)
    row.setSpacing(0)
    row.addWidget(menu_button("Add a Lane", actions.new))
    row.addWidget(action_button("Table", actions.table))
    row.addWidget(action_button("Tempo", actions.tempo_curve))
    return Dock("Lanes", lanes, panel.HELP, extra=buttons)


def make_tempo_curve(app: AppContext, commands: Commands) -> Dock:
    dock = Dock("Tempo Curve", tempo_curve.TempoCurvePanel(app), tempo_curve.HELP)
    dock.open_by(commands.layers.tempo_curve)
    return dock


def make_table(app: AppContext, commands: Commands) -> Dock:
    actions = commands.layers
    actions.editor = editor = table.AnnotationsPanel(app, actions)
    editor.table.addActions(actions.of_items)
    delete_layer = make_action(editor, actions.delete_layer.text(), actions.delete_layer.trigger, "Del")
    delete_layer.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
    export = make_action(editor, "&Export the Layer…", actions.export_layer.trigger)
    editor.layers.addActions(joined(editor, [actions.rename, actions.hide, delete_layer], [actions.carry, export]))
    actions.starting.connect(editor.table.finish_editing)
    dock = Dock("Annotations", editor, table.HELP)
    dock.open_by(actions.table)
    return dock
