"""The Annotate layout's docks and menu. The layers themselves, and all commands for them, serve every layout."""

from collections.abc import Mapping

from PySide6.QtCore import Qt

from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.annotate import lanes, panel, tempo_curve
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.layout import LayoutView
from mirviewer.gui.widgets.buttons import make_action, menu_button
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import joined


class AnnotateView(LayoutView):
    def __init__(self, app: AppContext, commands: Actions, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        a = commands.layers
        self.lanes, self.tempo_curve = lanes.LanesPanel(app), tempo_curve.TempoCurvePanel(app)
        self.panel = a.editor = panel.AnnotationsPanel(app, a)
        self.docks = (
            Dock("Layers", self.lanes, lanes.HELP),
            Dock("Tempo Curve", self.tempo_curve, tempo_curve.HELP),
            Dock("Annotations", self.panel, panel.HELP, extra=menu_button("New Layer", a.new)),
        )
        self.menu = a.menu

        of_items = joined(self, [a.label, a.delete], [a.to_playhead, *a.snaps], [a.number, a.downbeat])
        self.lanes.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.lanes.addActions(of_items)
        self.panel.table.addActions(of_items)
        delete_layer = make_action(self, a.delete_layer.text(), a.delete_layer.trigger, "Del")
        delete_layer.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        export = make_action(self, "&Export the Layer…", a.export_layer.trigger)
        self.panel.layers.addActions(joined(self, [a.rename, a.hide, delete_layer], [a.carry, export]))
        a.starting.connect(self.panel.table.finish_editing)
