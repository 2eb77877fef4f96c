"""What the user can take out of the window: figures, hits, features and pages."""

from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from mirviewer.common.errors import FileError, printable
from mirviewer.common.progress import part_of
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.export_progress import ExportProgress
from mirviewer.gui.search.features import FEATURE_TITLES
from mirviewer.gui.widgets.buttons import make_action
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import listing
from mirviewer.gui.widgets.save_dialog import ask_for_file, ask_for_new_folder
from mirviewer.library.search.hits import SearchResult
from mirviewer.publishing.excerpts import span_name, write_excerpts
from mirviewer.publishing.feature_table import FEATURE_FORMATS, write_feature
from mirviewer.publishing.hit_table import write_hit_table
from mirviewer.publishing.listing import Listing, listing_of
from mirviewer.publishing.page import write_page

if TYPE_CHECKING:
    from mirviewer.gui.figures.commands import FigureCommands

# Writes to the path, and gives the recordings that could not be read.
_Writer = Callable[[Path, Job], list[FileError] | None]


class PublishActions(QObject):
    def __init__(self, window: QWidget, app: AppContext, docks: Mapping[str, Dock]) -> None:
        super().__init__(window)
        self._window, self._app, self._docks, make = window, app, docks, partial(make_action, self)
        self._features = listing("&Values of a Feature", window, self._list_features)
        self._panels = listing("Copy One Pa&nel", window, lambda menu: self.figures.list_panels(menu))
        self._of_search = [
            make("Table of &Hits…", self._ask_for_table),
            make("Audio E&xcerpts of the Hits…", self._ask_for_excerpts),
            make("&Web Page of the Search…", self._ask_for_page),
        ]
        # For the File menu and the Edit menu.
        self.exports: list[QAction] = [
            make("&Figure…", lambda: self.figures.compose(), "Ctrl+P"),
            *self._of_search,
            self._features.menuAction(),
        ]
        self.copies: list[QAction] = [
            make("Copy the &Panels as a Picture", lambda: self.figures.copy(), "Ctrl+Shift+C"),
            self._panels.menuAction(),
        ]
        for signal in (app.state.shown_changed, app.state.result_changed):
            signal.connect(self._update)
        self._update()

    @cached_property
    def figures(self) -> "FigureCommands":
        """Made with the first panel, as they load the plots."""
        from mirviewer.gui.figures.commands import FigureCommands

        return FigureCommands(self._window, self._app, self._docks)

    def _update(self) -> None:
        state = self._app.state
        for action in (*self.exports, *self.copies):
            action.setEnabled((state.result if action in self._of_search else state.path) is not None)

    def _list_features(self, menu: QMenu) -> None:
        for name, title in FEATURE_TITLES.items():
            action = menu.addAction(f"{title}…", partial(self._ask_for_feature, name))
            if name == self._app.features.viewed.name:
                menu.setDefaultAction(action)

    def _ask_for_table(self) -> None:
        if search := self._search():
            _, listed, name = search
            self._ask_for_file(
                "table of hits", name, {".csv": "Table"}, lambda path, job: write_hit_table(path, [listed])
            )

    def _ask_for_excerpts(self) -> None:
        if search := self._search():
            _, listed, name = search
            write = partial(
                self._write, "folder of excerpts", lambda path, job: write_excerpts(path, [listed], job.progress)
            )
            ask_for_new_folder(self._window, self._app.preferences, "Put a Folder of Excerpts In", name, write)

    def _ask_for_page(self) -> None:
        if search := self._search():
            result, listed, name = search
            self._ask_for_file(
                "web page",
                name,
                {".html": "Web page"},
                lambda path, job: write_page(path, result, listed, job.progress),
            )

    def _ask_for_feature(self, name: str) -> None:
        library, choice = self._app.library, self._app.features.with_settings(name)
        if recording := self._app.state.path:

            def write(path: Path, job: Job) -> None:
                feature = library.analyse(recording, choice, part_of(job.progress, 0, 0.5)).feature
                write_feature(path, feature, part_of(job.progress, 0.5, 1))

            self._ask_for_file("feature", f"{recording.stem} {name}", FEATURE_FORMATS, write)

    def _search(self) -> tuple[SearchResult, Listing, str] | None:
        """As it is listed now, and a name for its files."""
        app, result, source = self._app, self._app.state.result, self._app.searcher.query_recording
        if result is None or source is None:
            return None
        listed = listing_of(
            result,
            source,
            app.searcher.listed_hits,
            mark_of=app.judging.mark_of,
            names=app.state.names,
            bars_of=app.bars.of,
        )
        # The window goes on filling in its own curves.
        return (
            replace(result, curves=copy(result.curves)),
            listed,
            f"{source.path.stem} {span_name(result.query)} hits",
        )

    def _ask_for_file(self, what: str, name: str, formats: Mapping[str, str], write: _Writer) -> None:
        title = f"Save the {what.title().replace(' Of ', ' of ')}"
        ask_for_file(self._window, self._app.preferences, title, name, formats, partial(self._write, what, write))

    def _write(self, what: str, write: _Writer, path: Path) -> None:
        state = self._app.state

        def report(unread: list[FileError] | None) -> None:
            missing = [f"It lacks the sound of {error}" for error in unread or []]
            state.tell(f"The {what} is in {printable(path)}", missing)

        progress = ExportProgress(
            self._window, self._app.jobs, f"Writing the {what}", lambda error: state.noticed.emit(str(error))
        )
        progress.work(partial(write, path), report)
