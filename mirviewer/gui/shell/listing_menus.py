"""Menus whose entries are gathered when they open."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QAbstractButton, QComboBox, QDockWidget, QFormLayout, QLabel, QMenu, QToolButton

from mirviewer.common.errors import printable
from mirviewer.common.times import format_span
from mirviewer.gui.context import AppContext
from mirviewer.gui.search.features import FEATURE_TITLES
from mirviewer.gui.widgets.menus import add_entry, list_choices, listing
from mirviewer.gui.widgets.names import menu_text


def list_recent(app: AppContext, open_paths: Callable[[Sequence[Path]], None], menu: QMenu) -> None:
    for paths in filter(None, (app.workspaces.recent, app.opener.recent)):
        for path in paths:
            add_entry(menu, printable(path), partial(open_paths, [path]))
        menu.addSeparator()


def list_queries(app: AppContext, menu: QMenu) -> None:
    for query in app.searcher.queries:
        name = app.state.names.full(query.file, app.importer.recording_at(query.file))
        add_entry(menu, f"{name}, {format_span(query.start, query.end)}", partial(app.searcher.find_again, query))


def list_panels(docks: Iterable[QDockWidget], menu: QMenu) -> None:
    """Every button and choice of the open panels, so that none needs the mouse."""
    for dock in docks:
        if dock.toggleViewAction().isChecked():
            menu.addMenu(listing(dock.objectName(), menu, partial(_list_controls, dock)))


def list_devices(app: AppContext, menu: QMenu) -> None:
    def show(found: Future[list[str]]) -> None:
        menu.clear()
        if found.exception():
            app.state.noticed.emit(str(found.exception()))
        names = [] if found.exception() else sorted(found.result(), key=str.casefold)
        current = app.transport.device if app.transport.device in names else ""
        for name in ["", *names] if names else []:
            add_entry(menu, name or "The System's Choice", partial(app.transport.choose_device, name), name == current)
        if not names:
            menu.addAction("No sound device found").setEnabled(False)

    menu.addAction("Looking…").setEnabled(False)
    app.transport.player.list_devices().add_done_callback(lambda done: app.jobs.post(partial(show, done)))


def _list_controls(dock: QDockWidget, menu: QMenu) -> None:
    dock.raise_()
    for part in filter(None, (dock.widget(), dock.titleBarWidget())):
        for box in part.findChildren(QComboBox):
            if box.isVisibleTo(part) and box.isEnabled():
                menu.addMenu(listing(menu_text(_name_of(box)), menu, partial(list_choices, box)))
        for button in part.findChildren(QAbstractButton):
            name = button.accessibleName() or button.text().replace("&", "").strip()
            if name and button.isVisibleTo(part) and button.isEnabled():
                press = button.showMenu if isinstance(button, QToolButton) and button.menu() else button.click
                add_entry(menu, name, press, button.isChecked() if button.isCheckable() else None)
        menu.addSeparator()


def _name_of(box: QComboBox) -> str:
    forms = parent.findChildren(QFormLayout) if (parent := box.parentWidget()) else []
    labels = [label.text().replace("&", "") for form in forms if isinstance(label := form.labelForField(box), QLabel)]
    return ": ".join([*labels[:1], box.currentText()])


def list_features(app: AppContext, menu: QMenu) -> None:
    for name, title in FEATURE_TITLES.items():
        add_entry(menu, title, partial(app.features.search_with, name), name == app.features.searched.name)
