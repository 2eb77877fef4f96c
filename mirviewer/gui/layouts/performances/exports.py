"""A comparison's table and web page, from the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from mirviewer.common.errors import FileError, printable
from mirviewer.common.files import file_name
from mirviewer.gui.base.jobs import Job
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.export_progress import ExportProgress
from mirviewer.gui.layouts.performances.display import Display
from mirviewer.gui.widgets.save_dialog import ask_for_file
from mirviewer.publishing.work_page import write_work_page
from mirviewer.publishing.work_table import work_rows, write_work_table


def ask_for_table(window: QWidget, app: AppContext) -> None:
    display = app.controller(Display)
    if display.compared:
        title = display.comparer.title
        rows = partial(work_rows, title, display.comparison, display.level, app.project.tags)
        name = file_name(f"{title} by {display.level}")
        _ask(window, app, "table", name, ".csv", lambda path, job: write_work_table(path, rows()))


def ask_for_page(window: QWidget, app: AppContext) -> None:
    display = app.controller(Display)
    if display.compared:
        title = display.comparer.title
        comparison, passage = display.comparison, display.passage
        names = {row: display.names[row] for row in display.rows}
        name = file_name(f"{title} {comparison.axis.describe(*passage)}")
        write = partial(write_work_page, title=title, comparison=comparison, passage=passage, names=names)
        _ask(window, app, "web page", name, ".html", lambda path, job: write(path, progress=job.progress))


def _ask(
    window: QWidget,
    app: AppContext,
    what: str,
    name: str,
    suffix: str,
    write: Callable[[Path, Job], list[FileError] | None],
) -> None:
    def start(path: Path) -> None:
        def report(unread: list[FileError] | None) -> None:
            app.state.tell(
                f"The {what} is in {printable(path)}", [f"It lacks the sound of {each}" for each in unread or []]
            )

        progress = ExportProgress(
            window, app.jobs, f"Writing the {what}", lambda error: app.state.noticed.emit(str(error))
        )
        progress.work(partial(write, path), report)

    ask_for_file(window, app.preferences, f"Save the {what.title()}", name, {suffix: what.capitalize()}, start)
