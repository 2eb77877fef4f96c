"""Choosing the panels and the size of a figure, with a preview."""

from collections.abc import Generator, Sequence
from functools import partial

from PySide6.QtCore import QRectF, QSize, QSizeF, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QGridLayout,
    QPushButton,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from mirviewer.common.errors import MirviewerError
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.export import FigureExport
from mirviewer.gui.figures.figure import MM_PER_INCH, Figure
from mirviewer.gui.figures.formats import FIGURE_FORMATS, draw_image
from mirviewer.gui.figures.parts import FigurePart
from mirviewer.gui.figures.settings import FigureSettings
from mirviewer.gui.figures.texts import FigureTexts
from mirviewer.gui.widgets.labels import plain_label
from mirviewer.gui.widgets.names import menu_text
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.gui.widgets.settings_form import SettingsForm

_PREVIEW_DELAY_MS = 60
_STEP_MM = 5
_BORDER = 12
_OVERSAMPLING = 2  # thin lines survive being scaled down better than being drawn small


class FigurePreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Preview")
        self.setMinimumSize(320, 240)
        self.image, self.problem = QImage(), ""

    @property
    def room(self) -> QSizeF:
        return QSizeF(self.width() - 2 * _BORDER, self.height() - 2 * _BORDER)

    def show_image(self, image: QImage, problem: str = "") -> None:
        self.image, self.problem = image, problem
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(720, 560)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().mid())
            sheet = QRectF(self.rect()).adjusted(_BORDER, _BORDER, -_BORDER, -_BORDER)
            painter.drawText(sheet, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.problem)
            sheet.setSize(QSizeF(self.image.size()).scaled(self.room, Qt.AspectRatioMode.KeepAspectRatio))
            sheet.moveCenter(QRectF(self.rect()).center())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(sheet, self.image)


class FigureDialog(QDialog):
    def __init__(
        self, parent: QWidget, app: AppContext, parts: Sequence[FigurePart], chosen: Sequence[FigurePart]
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export a Figure")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._window, self._app = parent, app
        self.preview, self.note = FigurePreview(), plain_label()
        self._export = FigureExport(app, self, self.note.setText)
        self._settings = self._export.settings
        self._figure: Figure | None = None
        self._drawing: Generator[float, None, QImage] | None = None
        self.ticks = {part: QCheckBox(menu_text(part.name)) for part in parts}
        self.form = SettingsForm([(self._settings, self._change)])
        self.texts = FigureTexts(app.state.wording, app.editor)
        self.texts.edited.connect(self._start_afresh)
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._draw_on)
        for part, tick in self.ticks.items():
            tick.setChecked(part in chosen)
            tick.toggled.connect(self._start_afresh)
        for name in ("width", "height"):
            if isinstance(box := self.form.editors[name], QDoubleSpinBox):
                box.setSingleStep(_STEP_MM)
                box.setSpecialValueText("Automatic" if name == "height" else "")

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self.copy = buttons.addButton("Co&py", QDialogButtonBox.ButtonRole.ActionRole)
        self.save = buttons.addButton("&Save…", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.clicked.connect(lambda: self._export.copy(self._chosen, self._settings))
        self.save.clicked.connect(self._ask_for_file)
        buttons.rejected.connect(self.reject)
        self._lay_out(buttons)
        for signal in (app.viewer.changed, app.state.result_changed, app.curve_filler.filled):
            signal.connect(self._start_afresh)
        app.jobs.changed.connect(self._try_again)

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._start_afresh()

    def done(self, result: int) -> None:
        self._stop_drawing()
        self._export.hand_over(self._window)
        super().done(result)

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        self.tabs, sheet = QTabWidget(), QWidget()
        self.tabs.addTab(sheet, "&Layout")
        self.tabs.addTab(self.texts, "&Texts")
        side = QVBoxLayout(sheet)
        side.addWidget(plain_label("Panels", dim=True))
        for tick in self.ticks.values():
            side.addWidget(tick)
        side.addSpacing(_BORDER)
        side.addWidget(self.form)
        side.addStretch()
        grid = QGridLayout(self)
        grid.addWidget(self.tabs, 0, 0)
        grid.addWidget(self.preview, 0, 1, 1, 2)
        grid.addWidget(self.note, 1, 0, 1, 2)
        grid.addWidget(buttons, 1, 2)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(0, 1)
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)  # Enter ends the typing of a size

    @property
    def _chosen(self) -> list[FigurePart]:
        return [part for part, tick in self.ticks.items() if tick.isChecked()]

    def _change(self, settings: FigureSettings) -> None:
        box = self.form.editors["height"]
        if (
            self._figure
            and (self._settings.height, settings.height) == (0, _STEP_MM)
            and isinstance(box, QDoubleSpinBox)
        ):
            box.setValue(self._figure.height_mm)  # a step up from "Automatic" starts where that was
            return
        self._settings = settings
        self._export.remember(settings)
        self._start_afresh()

    def _stop_drawing(self) -> None:
        self._timer.stop()
        if self._drawing:
            self._drawing.close()
        self._drawing = None

    def _start_afresh(self) -> None:
        self._stop_drawing()
        self._timer.start(_PREVIEW_DELAY_MS)

    def _try_again(self) -> None:
        """A panel may have been waiting for its content."""
        if self.preview.problem and not self.busy:
            self._start_afresh()

    def _draw_on(self) -> None:
        """A panel in each turn of the event loop."""
        try:
            self._drawing = self._drawing or self._begin()
            next(self._drawing)
            self._timer.start(0)
        except StopIteration as end:
            self.preview.show_image(end.value)
            self.texts.show_texts(self._figure.texts if self._figure else [])
            if self._figure and self._figure.is_provisional:
                self._start_afresh()
        except MirviewerError as error:
            self._figure = None
            self.preview.show_image(QImage(), str(error))
            self.note.clear()
        for button in (self.copy, self.save):
            button.setEnabled(self._figure is not None)

    def _begin(self) -> Generator[float, None, QImage]:
        former, figure = self._figure, Figure(self._app.state, self._chosen, self._settings)
        self._figure, pixels = figure, figure.size_at(self._settings.resolution)
        is_same = former and (former.parts, former.settings) == (figure.parts, figure.settings)
        if not (is_same and former and former.height_mm == figure.height_mm):  # else the last news stays
            self.note.setText(
                f"{figure.width_mm} × {figure.height_mm} mm, {pixels.width():,} × {pixels.height():,} pixels"
            )
        figure.ask_for_detail()
        room = self.preview.room
        per_mm = min(room.width() / figure.width_mm, room.height() / figure.height_mm)
        return draw_image(figure, per_mm * MM_PER_INCH * max(_OVERSAMPLING, self.devicePixelRatioF()))

    def _ask_for_file(self) -> None:
        parts, path = self._chosen, self._app.state.path
        name = f"{path.stem if path else ''} {parts[0].name.lower() if len(parts) == 1 else 'figure'}"
        formats = {ending: description for ending, (description, _) in FIGURE_FORMATS.items()}
        save = partial(self._export.save, parts, self._settings)
        ask_for_file(self, self._app.preferences, "Save the Figure", name, formats, save)
