"""The Performances layout's docks and menu."""

from collections.abc import Mapping
from functools import partial
from typing import cast

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QInputDialog, QVBoxLayout, QWidget

from mirviewer.annotations.layers import Item
from mirviewer.common.errors import printable
from mirviewer.common.times import Span
from mirviewer.common.words import counted
from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.commands import FigureCommands
from mirviewer.gui.layout import LayoutView
from mirviewer.gui.layouts.performances import alike, curves, exports, fermatas, strips, years
from mirviewer.gui.layouts.performances.display import Display
from mirviewer.gui.layouts.performances.notes.dock import NotesDock
from mirviewer.gui.search.comparison import HitComparison
from mirviewer.gui.search.hit_controls import controls_of
from mirviewer.gui.search.hits import HitsPanel
from mirviewer.gui.widgets.buttons import chooser, make_action, show_choice, side_by_side
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.labels import ShortenedLabel
from mirviewer.gui.widgets.menus import submenu
from mirviewer.gui.widgets.names import tooltip
from mirviewer.library.recording import Recording
from mirviewer.works.comparing.axis import LEVELS
from mirviewer.works.model import Work

_CHOICES: dict[str, dict[str, str]] = {
    "quantity": {"tempo": "Tempo", "loudness": "Loudness"},
    "level": {level: f"by {level}" for level in LEVELS},
    "passes": {"all": "With repeats", "first": "First time only"},
    "order": {"year": "Sort by year", "name": "Sort by name", "duration": "Sort by duration"},
}
_WORK_LETTERS = 30
_HITS = "The query and its ticked hits"


class PerformancesView(LayoutView):
    def __init__(self, app: AppContext, commands: Commands, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        self.display = display = app.controller(Display)
        self.strips = strips.StripsPanel(app)
        self.strips.setAccessibleName("Performances")
        self._hits, self._lists_hits = shared["Hits"], False
        self.hit_controls = controls_of(cast(HitsPanel, self._hits.widget()), app)
        self.basis = ShortenedLabel()
        self.works = QComboBox(maxVisibleItems=30, minimumContentsLength=_WORK_LETTERS, placeholderText="Choose a work")
        self._entries: list[Work | None] = []  # of that box; None is the ticked hits
        self.works.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.works.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.works.setAccessibleName("Work")
        self.works.activated.connect(lambda index: display.comparer.choose(self._entries[index]))
        self.choosers = {
            name: chooser(choices, getattr(display, name), partial(display.set_choice, name))
            for name, choices in _CHOICES.items()
        }
        self._tempo = Dock("Tempo", curves.CurvesPanel(app, "tempo"), curves.HELP["tempo"])
        self.notes = NotesDock(self.window, app)
        self.docks = (
            self.notes,
            Dock("Performances", self._with_basis(), strips.HELP, choice=self.works, extra=self._chooser_row()),
            self._tempo,
            Dock("Loudness", curves.CurvesPanel(app, "loudness"), curves.HELP["loudness"]),
            Dock("Fermatas", fermatas.FermatasPanel(app), fermatas.HELP),
            Dock("Tempo and Year", years.YearsPanel(app), years.HELP),
            Dock("Who Plays Alike", alike.AlikePanel(app), alike.HELP),
        )
        make = partial(make_action, self)
        steps = [
            make("&Next Performance\tDown", partial(display.step, 1)),
            make("&Previous Performance\tUp", partial(display.step, -1)),
        ]
        self._figures = FigureCommands(self.window, app, shared)
        files = [
            make("Export a &Figure of the Tempo…", self._compose_figure),
            make("Export the &Table…", partial(exports.ask_for_table, self.window, app)),
            make("Export a &Web Page of the Bars…", partial(exports.ask_for_page, self.window, app)),
        ]
        self._mark = make("Mark the &Bars in Every Performance…", self._ask_for_label)
        self._reference = make("&Use This Performance as the Reference", self._use_as_reference)
        self._commands = commands.works
        self._rename = make("&Rename the Work…", self._ask_for_name)
        self._reject = make("Take This Performance &Out of the Work", self._take_out)
        self._of_comparison = (*steps, *files)
        of_work = submenu(self.window, "This Wor&k", steps, [self._reference, self._reject, self._rename])
        self.menu = (
            [submenu(self.window, "&Export", [*files, self.notes.export])],
            [self.notes.menu, self._mark, of_work, submenu(self.window, "This &Hit", self.hit_controls.actions)],
        )
        for signal in (display.changed, display.selected, display.heard_changed, display.comparer.changed):
            signal.connect(self._update)
        self._hits.opened.connect(self._compare_listed_hits)
        self._update()

    def set_active(self, active: bool) -> None:
        self.app.works.set_active(active)
        self.app.controller(HitComparison).set_active(active)
        self.display.comparer.set_active(active)
        if active:
            self.strips.setFocus()

    def arranged(self) -> None:
        self._lists_hits = self._hits.isVisible()
        self._show_hits_if_compared()

    def _compare_listed_hits(self) -> None:
        """The ticks have the colours of their curves, which would mislead beside those of a work."""
        self.display.comparer.prefer_hits()

    def _show_hits_if_compared(self) -> None:
        """Only when that changes, so that the user can still open and close the list."""
        comparer = self.display.comparer
        if comparer.active and comparer.shows_hits != self._lists_hits:
            self._lists_hits = comparer.shows_hits
            if comparer.shows_hits:
                self._hits.bring_up()
            else:
                self._hits.close()

    def _with_basis(self) -> QWidget:
        panel = QWidget()
        layout = QVBoxLayout(panel)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.basis.setContentsMargins(8, 2, 4, 2)
        layout.addWidget(self.strips, 1)
        layout.addWidget(self.basis)
        return panel

    def _chooser_row(self) -> QWidget:
        for name, box in self.choosers.items():
            box.setAccessibleName(name.capitalize())
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        return side_by_side(*self.choosers.values())

    def _update(self) -> None:
        display, comparer = self.display, self.display.comparer
        self._entries = [*[None] * bool(self.app.state.result or comparer.shows_hits), *comparer.works]
        texts = [f"{printable(each.name)} ({len(each.members)})" if each else _HITS for each in self._entries]
        is_chosen = comparer.shows_hits or comparer.work in comparer.works
        with QSignalBlocker(self.works):
            if texts != [self.works.itemText(index) for index in range(self.works.count())]:
                self.works.clear()
                self.works.addItems(texts)
            self.works.setCurrentIndex(self._entries.index(comparer.work) if is_chosen else -1)
        self._show_hits_if_compared()
        for name, box in self.choosers.items():
            show_choice(box, getattr(display, name))
            box.setEnabled(display.compared is not None)
        has_repeats = display.compared and (display.passes == "first" or max(display.comparison.axis.passes) > 1)
        self.choosers["passes"].setVisible(bool(has_repeats and display.comparison.axis.bars and not display.hits))
        for action in self._of_comparison:
            action.setEnabled(display.compared is not None)
        self._rename.setEnabled(comparer.work is not None)
        is_work = not display.hits
        self._reject.setEnabled(is_work and display.heard is not None)
        self._mark.setEnabled(is_work and display.selection is not None)
        self._reference.setEnabled(is_work and bool(display.heard) and display.comparison.axis.basis != "score")
        self.basis.setText(self._basis() if display.compared else "")
        self.basis.setVisible(bool(self.basis.text()))
        self.basis.setToolTip(tooltip(self.basis.text()))
        if display.compared:
            for index, level in enumerate(LEVELS):
                self.choosers["level"].setItemText(index, display.comparison.axis.describe_level(level))

    def _basis(self) -> str:
        """Where the axis comes from, and who is missing from it."""
        comparison, reference, names = self.display.comparison, self.display.names[0], self.app.state.names
        source = printable(comparison.axis.source)
        reference, of_whom = ("the query", "") if self.display.hits else (reference, f" of {reference}")
        text = {
            "score": "",  # the status bar names it
            "layer": f"Bars from the layer “{source}”{of_whom}, carried to the others.",
            "time": f"The time of {reference}. For bars and metronome marks, open a score or number the beats of one.",
        }[comparison.axis.basis]
        short = {each.recording.path: name for each, name in zip(comparison.members, self.display.names, strict=True)}
        missing = []
        for member, why in comparison.left_out:
            original = comparison.originals.get(member)
            cause = f"the same recording as {short[original.recording.path]}" if original else why
            missing.append(f"{names.distinct(member.recording.path, member.recording)} ({cause})")
        return f"{counted(len(missing), 'file')} left out: {'; '.join(missing)}. {text}" if missing else text

    def _compose_figure(self) -> None:
        self._tempo.bring_up()
        self._figures.compose(self._tempo)

    def _ask_for_name(self) -> None:
        if work := self.display.comparer.work:
            self._commands.ask_for_name(work)

    def _take_out(self) -> None:
        if (row := self.display.heard) is not None:
            member = self.display.comparison.members[row]
            self.display.step(1)  # or the work would go out of sight with it
            self._commands.take_out([member])

    def _use_as_reference(self) -> None:
        if (row := self.display.heard) is not None:
            self.display.comparer.use_as_reference(self.display.comparison.members[row])

    def _ask_for_label(self) -> None:
        """The region is kept in one performance: that which has the work's layers, or else that which is heard."""
        display, comparison, layers = self.display, self.display.comparison, self.app.layers
        heard_in = [member.recording for member in comparison.members]
        for row in sorted(display.rows, key=lambda row: (not layers.of_work(heard_in[row]), row != display.heard)):
            if span := comparison.span_of(row, *display.passage):
                dialog = QInputDialog(self.window)
                dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
                dialog.setWindowTitle("Mark a Passage")
                dialog.setLabelText("Its label in every performance, such as “Second subject”:")
                dialog.textValueSelected.connect(partial(self._add_mark, heard_in[row], span))
                dialog.open()
                return

    def _add_mark(self, recording: Recording, span: Span, label: str) -> None:
        item = Item(round(span[0], 3), round(span[1], 3), label.strip())
        self.app.editor.do("Mark the Bars", self.app.layers.marking_in_work(recording, item))
