"""What the dialog shows of one plug-in: its words, its outputs and its parameters."""

from PySide6.QtWidgets import QComboBox, QFormLayout, QVBoxLayout, QWidget

from mirviewer.gui.plugins.parameter_form import ParameterForm
from mirviewer.gui.widgets.buttons import fold_button
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.plugins.model import OutputKind, Plugin, PluginRequest

_OUTCOMES: dict[OutputKind, str] = {
    "points": "It becomes a layer of points.",
    "regions": "It becomes a layer of regions.",
    "curve": "It becomes a layer with a curve.",
    "picture": "It becomes a picture below the lanes.",
}


class PluginPage(QWidget):
    def __init__(self, plugin: Plugin, former: PluginRequest | None) -> None:
        """It starts as `former` was, if that is of this plug-in."""
        super().__init__()
        former = former if former and former.plugin == plugin else PluginRequest(plugin, plugin.output(), {})
        self._plugin = plugin
        title = plain_label(plugin.title)
        font = title.font()
        font.setBold(True)
        title.setFont(font)
        self.output = QComboBox(sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.output.addItems([each.title for each in plugin.outputs])
        self.output.setCurrentIndex(plugin.outputs.index(former.output))
        self._outcome = plain_label(dim=True)
        self.parameters = ParameterForm(plugin.parameters, former.settings)
        self._frames = ParameterForm(plugin.frame_parameters, former.settings)
        unfold = fold_button("Block and step size", self._frames)
        unfold.setChecked(bool(self._frames.settings))

        layout, output_row = QVBoxLayout(self), QFormLayout()
        layout.setContentsMargins(6, 0, 6, 0)
        layout.addWidget(title)
        if plugin.description:
            layout.addWidget(plain_label(plugin.description))
        layout.addWidget(plain_label(" · ".join(filter(None, (plugin.maker, f"version {plugin.version}"))), dim=True))
        layout.addSpacing(8)
        output_row.addRow("&Output", self.output)
        layout.addLayout(output_row)
        layout.addWidget(self._outcome)
        layout.addSpacing(8)
        for widget in (self.parameters, unfold, self._frames):
            layout.addWidget(widget)
        layout.addStretch()
        self.output.currentIndexChanged.connect(self._describe_output)
        self._describe_output()

    def request(self) -> PluginRequest:
        """Raises ValueError for a value between two steps."""
        settings = self._plugin.checked(self.parameters.settings | self._frames.settings)
        return PluginRequest(self._plugin, self._plugin.outputs[self.output.currentIndex()], settings)

    def reset(self) -> None:
        for form in (self.parameters, self._frames):
            form.show_settings({})

    def _describe_output(self) -> None:
        output = self._plugin.outputs[self.output.currentIndex()]
        description = output.description and f"{output.description.rstrip('.')}. "
        self._outcome.setText(description + _OUTCOMES[output.kind])
