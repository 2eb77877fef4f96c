"""The groove in words, its evidence folded away, and the controls to hear and to export it."""

from html import escape
from typing import cast

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import (
    QFormLayout,
    QFrame,
    QLabel,
    QMenu,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mirviewer.common.times import format_span
from mirviewer.gui.context import AppContext
from mirviewer.gui.layouts.rhythm.groove.actions import GrooveActions
from mirviewer.gui.layouts.rhythm.groove.analysis import SOUNDS, GrooveAnalysis
from mirviewer.gui.layouts.rhythm.groove.wording import headline, sentences
from mirviewer.gui.widgets.buttons import chooser, show_choice
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.rhythm.groove.descriptors import Groove

HELP = (
    "What the drum pattern says of the recording, or of the selection if there is one. The genre comes from eleven "
    "rules about kit, tempo and traits: it names the kind of beat, and knows nothing of the rest of the music."
    "\n\nMeasurements unfolds the evidence, and what was looked for and not found. Catchiness runs from 0, "
    "syncopated and intricate, to 1, straight and repetitive. Intensity says how far sharp, regular attacks "
    "dominate.\n\n"
    "The rhythm skeleton is the passage with its notes replaced by noise, so that only its rhythm is left. It needs "
    "no drums."
)


class GroovePanel(QWidget):
    def __init__(self, app: AppContext, actions: GrooveActions) -> None:
        super().__init__()
        self._state, self._work, self._actions = app.state, app.controller(GrooveAnalysis), actions
        self.scope, self.summary = plain_label(dim=True), plain_label()
        font = self.summary.font()
        font.setPointSizeF(1.45 * font.pointSizeF())
        self.summary.setFont(font)
        self.description, self.findings = _text_label(), _text_label()
        self.unfold = QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.unfold.setText("Measurements")
        self.unfold.setCheckable(True)
        self.unfold.setIconSize(QSize(10, 10))
        self.unfold.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        page = QWidget()
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 4, 0)
        for part in (self.description, self.unfold, self.findings):
            column.addWidget(part)
        column.addStretch(1)
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFrameShape(QFrame.Shape.NoFrame)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        scroller.setWidget(page)
        self.sound = chooser(SOUNDS, "", self._work.set_sound)
        self.sound.setMinimumWidth(100)
        self.sound.setToolTip("What Play lets you hear")
        self.export = QPushButton("Export")
        self.export.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        menu = QMenu(self.export)
        menu.addActions(actions.exports)
        self.export.setMenu(menu)

        form = QFormLayout()
        form.addRow("Listen to", self.sound)
        form.addRow("", self.export)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 4, 6)
        for widget in (self.scope, self.summary, scroller):
            layout.addWidget(widget)
        layout.addLayout(form)
        for signal in (self._work.changed, app.state.theme_changed, self.unfold.toggled):
            signal.connect(self._update)
        self._update()

    def sizeHint(self) -> QSize:
        return QSize(290, 400)

    def _update(self) -> None:
        groove, selection, dim = self._work.shown, self._state.selection, self._state.theme.dim
        self.scope.setText(f"The selection, {format_span(*selection)}" if selection else "The whole recording")
        self.summary.setText(headline(groove) if groove else "")
        self.description.setText(_description(groove) if groove else _evidence(self._work.status, dim))
        self.unfold.setVisible(groove is not None)
        self.unfold.setArrowType(Qt.ArrowType.DownArrow if self.unfold.isChecked() else Qt.ArrowType.RightArrow)
        self.findings.setText(_findings(groove, dim) if groove else "")
        self.findings.setVisible(self.unfold.isChecked())
        show_choice(self.sound, self._work.sound)
        for row, action in enumerate(self._actions.sounds.values()):
            cast("QStandardItemModel", self.sound.model()).item(row).setEnabled(action.isEnabled())


def _text_label() -> QLabel:
    label = QLabel(textFormat=Qt.TextFormat.RichText, wordWrap=True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return label


def _description(groove: Groove) -> str:
    return "".join(f'<div style="margin-bottom: 6px">{escape(each)}</div>' for each in sentences(groove))


def _findings(groove: Groove, dim: str) -> str:
    def entry(title: str, evidence: str, gap: int = 9) -> str:
        return f'<div style="margin-top: {gap}px">{title}</div>{_evidence(evidence, dim)}'

    catchiness = "unknown" if groove.catchiness is None else f"{groove.catchiness:.2f}"
    parts = [
        entry(f"<b>Intensity</b> {groove.intensity:.2f}", groove.intensities.explanation, 0),
    ]
    if not groove.has_drums:
        return "".join(parts)
    parts.append(entry(f"<b>Genre</b> {escape(groove.genre or 'unknown')}", groove.style.explanation))
    parts.append(entry(f"<b>Catchiness</b> {catchiness}", groove.catchiness_evidence))
    if groove.pattern_problem:
        return "".join([*parts, entry("<b>Traits</b> unknown", groove.pattern_problem)])
    for answer, heading in ((True, "Traits found"), (False, "Not found"), (None, "Unknown")):
        if traits := [trait for trait in groove.traits if trait.present is answer]:
            parts.append(entry(f"<b>{heading}</b>", ""))
            parts += [entry(escape(trait.title.capitalize()), trait.evidence, 3) for trait in traits]
    return "".join(parts)


def _evidence(text: str, dim: str) -> str:
    return f'<div style="color: {dim}">{escape(text)}</div>' if text else ""
