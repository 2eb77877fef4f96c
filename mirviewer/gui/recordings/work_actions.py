"""What the user can decide about works."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QInputDialog, QWidget

from mirviewer.common.words import counted
from mirviewer.gui.context import AppContext
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.menus import submenu
from mirviewer.library.recording import Recording
from mirviewer.project.works import merging, rejecting, renaming, splitting
from mirviewer.works.finding.decisions import place_of
from mirviewer.works.model import Member, Work

_IN_NO_WORK = "The selected recordings belong to no work."


class WorkActions(QObject):
    """The actions are about what is chosen in the list of recordings; the methods take any work."""

    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._window, self._app, self._works, make = window, app, app.works, partial(make_action, self)
        self.by_work = make("Recordings by Wor&k", self._toggle_grouping, checked=app.works.groups_list)
        self.rename = make("&Rename the Work…", self._rename_chosen)
        self.merge = make("&Merge into One Work", self._merge_chosen)
        self.split = make("&Split Off as Another Work", self._split_chosen)
        self.reject = make("&Take Out of the Work", self._reject_chosen)
        self._decisions = [self.rename, self.merge, self.split, self.reject]
        self.menu = submenu(window, "W&orks", self._decisions)
        app.works.changed.connect(self._update)
        app.details.table_toggled.connect(self._update)
        self._update()

    def ask_for_name(self, work: Work) -> None:
        dialog = QInputDialog(self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle("Rename the Work")
        dialog.setLabelText("Name (leave it empty for the one from the score or the tags):")
        dialog.setTextValue(work.name)
        dialog.textValueSelected.connect(partial(self.rename_work, work))
        dialog.open()

    def rename_work(self, work: Work, name: str) -> None:
        if name != work.name:
            self._app.editor.do("Rename the Work", renaming(self._app.project, work, name))

    def merge_works(self, works: Sequence[Work], further: Sequence[Recording] = ()) -> None:
        """The work with the most performances takes in the others, and `further` recordings."""
        if len(works) + len(further) < 2:
            self._app.state.reported.emit("To merge, select recordings of several works, or some that are in none.")
            return
        self._app.editor.do("Merge into One Work", merging(self._app.project, works, further))
        count = sum(len(work.members) for work in works) + len(further)
        self._app.state.undo_offered.emit(f"{counted(count, 'recording')} are now one work.")

    def split_off(self, work: Work, members: Sequence[Member]) -> None:
        if set(map(place_of, work.members)) <= set(map(place_of, members)):
            self._app.state.reported.emit("To split a work, select only the recordings that should leave it.")
            return
        self._app.editor.do("Split the Work", splitting(self._app.project, work, members))
        self._app.state.undo_offered.emit(f"Split {counted(len(members), 'recording')} off “{work.name}”.")

    def take_out(self, members: Sequence[Member]) -> None:
        """With all its members, the work is rejected as a whole."""
        self._app.editor.do("Take Out of the Work", rejecting(self._app.project, members))
        self._app.state.undo_offered.emit(f"Took {counted(len(members), 'recording')} out of the work.")

    def _update(self) -> None:
        self.by_work.setChecked(self._works.groups_list and not self._app.details.shows_table)
        for action in self._decisions:
            action.setEnabled(self._works.is_known)

    def _toggle_grouping(self) -> None:
        wanted = self.by_work.isChecked()
        if wanted and self._app.details.shows_table:
            self._app.details.set_shows_table(False)
        self._works.set_groups_list(wanted)

    def _chosen(self) -> tuple[list[Work], list[Member], list[Recording]]:
        """The works, their chosen members, and the chosen recordings that are in none."""
        chosen = self._works.selected() or [self._heard_in(each) for each in self._app.naming.chosen]
        works = {work.key: work for work, _ in chosen if work}
        members = dict.fromkeys(member for work, member in chosen if work)
        return list(works.values()), list(members), [member.recording for work, member in chosen if not work]

    def _heard_in(self, recording: Recording) -> tuple[Work | None, Member]:
        """Of a CD image's works, the one at the playhead."""
        time = self._app.state.playhead if recording.path == self._app.state.path else 0
        own = [(w, each) for w in self._works.of(recording) for each in w.members if each.recording == recording]
        if not own:
            return None, Member(recording, 0.0, recording.duration)
        return min(own, key=lambda pair: max(pair[1].start - time, time - pair[1].end))

    def _rename_chosen(self) -> None:
        if works := self._chosen()[0]:
            self.ask_for_name(works[0])
        else:
            self._app.state.reported.emit(_IN_NO_WORK)

    def _merge_chosen(self) -> None:
        works, _, further = self._chosen()
        self.merge_works(works, further)

    def _split_chosen(self) -> None:
        works, members, _ = self._chosen()
        if len(works) == 1:
            self.split_off(works[0], members)
        else:
            self._app.state.reported.emit("Select recordings of one work only." if works else _IN_NO_WORK)

    def _reject_chosen(self) -> None:
        if members := self._chosen()[1]:
            self.take_out(members)
        else:
            self._app.state.reported.emit(_IN_NO_WORK)
