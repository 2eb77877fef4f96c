"""The first rows of a table, for the user to give each column its role and unit."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.reading import Reading
from mirviewer.annotations.tables.columns import ROLES, TIMED_ROLES, UNITS, Column
from mirviewer.annotations.tables.layers import layers_of
from mirviewer.common.errors import FileError, printable
from mirviewer.common.times import format_span, format_time
from mirviewer.gui.lanes.exchange.column_memory import header_key
from mirviewer.gui.lanes.exchange.files import LayerFiles
from mirviewer.gui.lanes.exchange.importing import Question
from mirviewer.gui.widgets.labels import plain_label

_ROWS_SHOWN, _ITEMS_SHOWN, _LONGEST_CELL = 6, 3, 30
_ROLE_ROW, _UNIT_ROW, _FIRST_DATA_ROW = range(3)


class ColumnsDialog(QDialog):
    def __init__(self, parent: QWidget, files: LayerFiles, question: Question) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._files, self._question = files, question
        guess, path = question.guess, question.request.paths[0]
        self.setWindowTitle("Choose the Columns")
        reason = guess.refusal or guess.doubt or ("some columns would be left out" if guess.loses_data else "")
        heading = plain_label(f"What does each column of {printable(path.name)} hold?")
        font = heading.font()
        font.setBold(True)
        heading.setFont(font)
        self.roles: list[QComboBox] = []
        self.units: list[QComboBox] = []
        self.grid = self._make_grid()
        self.outcome, self.only = plain_label(), QComboBox()
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.outcome.setMinimumHeight((_ITEMS_SHOWN + 1) * self.fontMetrics().lineSpacing())
        self.only.setAccessibleName("Layers to import")
        self.only.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.remember = QCheckBox("&Remember for tables with this header", self)
        self.remember.setChecked(True)
        self.remember.setVisible(bool(header_key(question.table)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self.ok.setText("Import")

        foot = QHBoxLayout()
        foot.addWidget(self.remember)
        foot.addWidget(buttons)
        result = QHBoxLayout()
        result.addWidget(self.outcome, 1)
        result.addWidget(self.only, 0, Qt.AlignmentFlag.AlignTop)
        layout = QVBoxLayout(self)
        layout.addWidget(heading)
        if reason:
            layout.addWidget(plain_label(_sentence(reason), dim=True))
        layout.addWidget(self.grid)
        layout.addLayout(result, 1)
        layout.addLayout(foot)

        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        for box in (*self.roles, *self.units):
            box.currentIndexChanged.connect(self._preview)
        self.only.activated.connect(self._preview)
        self._preview()
        self._fit(parent)

    @property
    def columns(self) -> list[Column]:
        return [
            Column(role.currentData(), unit.currentData()) for role, unit in zip(self.roles, self.units, strict=True)
        ]

    def accept(self) -> None:
        request, only = self._question.request, self.only.currentData() or ""
        answers = {**request.answers, header_key(self._question.table): self.columns}
        remembers = self.remember.isChecked() and not only
        self._files.read(
            self._question.recording, replace(request, answers=answers, remembers=remembers, only_layer=only)
        )
        super().accept()

    def _make_grid(self) -> QTableWidget:
        table = self._question.table
        rows = table.rows[:_ROWS_SHOWN]
        grid = QTableWidget(_FIRST_DATA_ROW + len(rows), table.width)
        titles = [table.name(place) or f"Column {place + 1}" for place in range(table.width)]
        grid.setHorizontalHeaderLabels(list(map(_short, titles)))
        grid.setVerticalHeaderLabels(["Role", "Unit", *(str(row.line) for row in rows)])
        grid.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        grid.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        grid.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        grid.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        grid.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        grid.setTabKeyNavigation(False)
        grid.setWordWrap(False)
        for place, column in enumerate(self._question.guess.columns):
            self.roles.append(_choice(ROLES, column.role, f"Role of {titles[place]}"))
            self.units.append(_choice(UNITS, column.unit, f"Unit of {titles[place]}"))
            grid.setCellWidget(_ROLE_ROW, place, self.roles[-1])
            grid.setCellWidget(_UNIT_ROW, place, _holder(self.units[-1]))
            for number, row in enumerate(rows, _FIRST_DATA_ROW):
                grid.setItem(number, place, QTableWidgetItem(_short(row.cell(place))))
        return grid

    def _fit(self, parent: QWidget) -> None:
        grid, header = self.grid, self.grid.horizontalHeader()
        narrowest = max(self.roles[0].sizeHint().width(), self.units[0].sizeHint().width())
        header.setMinimumSectionSize(narrowest)
        grid.resizeColumnsToContents()
        needed = header.length() + grid.verticalHeader().sizeHint().width() + 4 * self.fontMetrics().averageCharWidth()
        width = min(max(needed, 84 * self.fontMetrics().averageCharWidth()), 4 * parent.width() // 5)
        if needed <= width:
            header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        bar = grid.horizontalScrollBar().sizeHint().height() * (needed > width)
        grid.setFixedHeight(grid.verticalHeader().length() + header.sizeHint().height() + bar + 2 * grid.frameWidth())
        self.resize(width, self.heightForWidth(width))

    def _preview(self) -> None:
        question, columns = self._question, self.columns
        for place, column in enumerate(columns):
            self.units[place].setVisible(column.role in TIMED_ROLES)
            ink = QPalette.ColorRole.PlaceholderText if column.role == "skip" else QPalette.ColorRole.Text
            for row in range(_FIRST_DATA_ROW, self.grid.rowCount()):
                if cell := self.grid.item(row, place):
                    cell.setForeground(self.palette().color(ink))
        recording = question.recording
        reading = Reading(question.request.paths[0], question.request.offset, recording.sample_rate, recording.duration)
        try:
            layers = layers_of(reading, [(question.table, columns)])
        except FileError as error:
            self._offer([])
            self.outcome.setText(_sentence(error.cause))
            self.ok.setEnabled(False)
            return
        self._offer(layers if sum(column.role == "time" for column in columns) > 1 else [])
        layers = [layer for layer in layers if self.only.currentData() in (None, layer.name)]
        late = f"Some times lie after the recording's end at {format_time(recording.duration, 1)}. "
        self.outcome.setText(late * bool(reading.describe_late(layers)) + _describe(layers))
        self.ok.setEnabled(True)

    def _offer(self, layers: list[Layer]) -> None:
        """Of many performers, mostly one belongs to the recording."""
        chosen = self.only.currentData()
        self.only.clear()
        self.only.addItem("All layers", None)
        for layer in layers:
            self.only.addItem(f"Only {_short(layer.name)}", layer.name)
        self.only.setCurrentIndex(max(0, self.only.findData(chosen)))
        self.only.setVisible(bool(layers))
        self.remember.setEnabled(not self.only.currentData())


def _choice(titles: dict[str, str], chosen: str, name: str) -> QComboBox:
    box = QComboBox()
    box.setAccessibleName(name)
    box.setMaxVisibleItems(len(titles) + 1)
    for key, title in (titles | {chosen: titles.get(chosen, chosen)}).items():
        box.addItem(title, key)
    box.setCurrentIndex(box.findData(chosen))
    return box


def _holder(box: QComboBox) -> QWidget:
    """A table shows its own cells' widgets again whenever it is laid out."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(box)
    box.setSizePolicy(holder.sizePolicy())
    return holder


def _describe(layers: list[Layer]) -> str:
    first = layers[0]
    which = (
        f"{len(layers)} layers of {first.shape}. “{_short(first.name)}”"
        if layers[1:]
        else f"A layer of {first.shape}. It"
    )
    return "\n    ".join([f"{which} begins:", *map(_describe_item, first.items[:_ITEMS_SHOWN])])


def _describe_item(item: Item) -> str:
    time = format_span(item.start, item.end, 2) if item.end > item.start else format_time(item.start, 2)
    return (
        time + (f" “{_short(item.label)}”" if item.label else "") + ("" if item.value is None else f" = {item.value:g}")
    )


def _short(text: str) -> str:
    return printable(text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…")


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}{'' if text.endswith('?') else '.'}" if text else ""
