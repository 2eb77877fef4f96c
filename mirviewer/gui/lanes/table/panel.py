"""The list of layers over the table of the current one, with the commonest commands."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QColor, QPalette
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from mirviewer.gui.context import AppContext
from mirviewer.gui.lanes.actions import LayerActions
from mirviewer.gui.lanes.snapping import SNAP_CHOICES
from mirviewer.gui.lanes.table.item_table import ItemTable
from mirviewer.gui.lanes.table.layer_list import LayerList
from mirviewer.gui.widgets.buttons import chooser, follow, show_choice, tick_box, tie_to_action

HELP = (
    "This recording's layers, and the items of the one you are working on. Untick a layer to hide it, and double-click "
    "to rename it. In the table, a row takes the playhead to its item; double-click a cell or press Enter to change "
    "it. Times are typed as 83.5, 1:23.5 or 1:02:03. Ctrl+Z undoes every change. The right mouse button and "
    "Edit ▸ Lanes offer the rest."
)


class AnnotationsPanel(QWidget):
    def __init__(self, app: AppContext, actions: LayerActions) -> None:
        super().__init__()
        annotator, snapping = app.annotator, app.annotator.snapping
        self.layers, self.table = LayerList(app), ItemTable(app)
        self.snap = chooser(SNAP_CHOICES, snapping.kind, snapping.set_kind)
        self.snap.setAccessibleName("Snap to")
        self.snap.setToolTip("What new and dragged items snap to")
        self.clicks = tick_box("Clicks", annotator.clicks, annotator.set_clicks)
        self.clicks.setToolTip(actions.clicks.toolTip())
        follow(self, lambda: show_choice(self.snap, snapping.kind), snapping.changed)
        follow(self, lambda: self.clicks.setChecked(annotator.clicks), annotator.clicks_changed)

        buttons, settings = QHBoxLayout(), QHBoxLayout()
        for text, action in (
            ("+ Point", actions.tap),
            ("+ Region", actions.add_region),
            ("Number…", actions.number),
            ("Carry…", actions.carry),
        ):
            buttons.addWidget(_button(text, action))
        settings.setContentsMargins(4, 0, 4, 0)
        settings.setSpacing(6)
        settings.addWidget(QLabel("Snap to"))
        settings.addWidget(self.snap)
        settings.addStretch()
        settings.addWidget(self.clicks)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 2, 2)
        layout.setSpacing(3)
        layout.addWidget(self.layers)
        layout.addLayout(buttons)
        layout.addWidget(self.table, 1)
        layout.addLayout(settings)
        self._state = app.state
        app.state.theme_changed.connect(self._colour_rows)
        self._colour_rows()

    def edit_label(self) -> None:
        self.table.edit_label()

    def rename(self) -> None:
        self.layers.rename()

    def focus_items(self) -> None:
        self.table.setFocus()

    def sizeHint(self) -> QSize:
        return QSize(300, 400)

    def _colour_rows(self) -> None:
        """Selected rows look as in the other lists."""
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.Highlight, QColor(self._state.theme.chosen))
        palette.setColor(QPalette.ColorRole.HighlightedText, QColor(self._state.theme.text))
        for view in (self.layers, self.table):
            view.setPalette(palette)


def _button(text: str, action: QAction) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    tie_to_action(button, action)
    return button
