"""The dock that compares notes, with its choices."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QMenu, QStackedWidget, QWidget

from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.tables import ask_for_note_table
from mirviewer.gui.layouts.performances.display import Display
from mirviewer.gui.layouts.performances.notes.charts import NotesAlongBars, NotesByPerformance
from mirviewer.gui.layouts.performances.notes.selection import CHOICES, VIEWS, NoteSelection
from mirviewer.gui.widgets.buttons import chooser, make_action, offer, show_choice, side_by_side
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import add_entry, listing
from mirviewer.score.notes.choosing import staff_names

_HELP = (
    "A dot for each note of the selected bars; narrow them down by part, line or pitch. Pitches are the score's, "
    "so a leading note is the same in every key. Beside each name stands the median of its sure notes. Hollow dots "
    "are doubtful, and count only where none is sure (?). Click a dot to hear its note.\n\n"
)


class NotesDock(Dock):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        self._window, self._app, self._notes = window, app, app.controller(NoteSelection)
        notes, self._charts = self._notes, QStackedWidget()
        for chart in (NotesAlongBars(app), NotesByPerformance(app)):
            chart.setAccessibleName("Notes")
            self._charts.addWidget(chart)
        self.choosers = {
            name: chooser(choices, notes.choice_of(name), partial(notes.set_choice, name))
            for name, choices in CHOICES.items()
        }
        self.parts = QComboBox()
        self.parts.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.parts.activated.connect(lambda index: notes.set_choice("staff", index - 1))
        boxes = {"Part": self.parts, "Which notes": self.choosers["which"], "View": self.choosers["view"]}
        for name, box in boxes.items():
            box.setAccessibleName(name)
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(12)
        row = side_by_side(*boxes.values())
        super().__init__("Compared Notes", self._charts, self._help, choice=self.choosers["quantity"], extra=row)
        self.setWindowTitle("Notes")
        self.export = make_action(self, "Export the &Notes…", self._ask_for_file)
        self.menu = listing("&Compare the Notes", window, self._list_quantities, is_quick=True).menuAction()
        self.visibilityChanged.connect(notes.set_active)
        notes.changed.connect(self._update)
        self._update()

    def _list_quantities(self, menu: QMenu) -> None:
        for name, title in CHOICES["quantity"].items():
            add_entry(menu, title, partial(self._compare_by, name))

    def _compare_by(self, name: str) -> None:
        self._notes.set_choice("quantity", name)
        self.bring_up()

    def _help(self) -> str:
        return f"{_HELP}{self._notes.quantity.title}: {self._notes.quantity.meaning.lower()}."

    def _ask_for_file(self) -> None:
        ask_for_note_table(
            self._window, self._app, self._app.controller(Display).comparer.title, self._notes.performances()
        )

    def _update(self) -> None:
        notes = self._notes
        for name, box in self.choosers.items():
            show_choice(box, notes.choice_of(name))
        offer(self.parts, ["All parts", *(staff_names(notes.score) if notes.score else ())])
        self.parts.setCurrentIndex(0 if notes.staff is None else notes.staff + 1)
        self._charts.setCurrentIndex(list(VIEWS).index(notes.choice_of("view")))
        self.export.setEnabled(notes.score is not None)
