"""Making menus."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QMenu, QWidget

from mirviewer.gui.widgets.names import menu_text


def submenu_of(action: QAction) -> QMenu | None:
    owner = action.parent()
    return owner if isinstance(owner, QMenu) and owner.menuAction() is action else None


def joined(owner: QObject, *groups: Iterable[QAction]) -> list[QAction]:
    """With separators between the groups."""
    actions: list[QAction] = []
    for group in groups:
        separator = QAction(owner)
        separator.setSeparator(True)
        actions += [separator, *group]
    return actions[1:]


def submenu(parent: QWidget, title: str, *groups: Iterable[QAction]) -> QAction:
    menu = QMenu(title, parent)
    menu.addActions(joined(menu, *groups))
    return menu.menuAction()


def choices_menu(parent: QWidget, title: str, box: QComboBox) -> QAction:
    return listing(title, parent, partial(list_choices, box), is_quick=True).menuAction()


def listing(title: str, parent: QWidget, fill: Callable[[QMenu], None], *, is_quick: bool = False) -> QMenu:
    """Its entries are gathered when it opens. If that `is_quick` and harmless, a search for commands does it too."""
    menu = QMenu(title, parent)
    menu.setProperty("listing", "quick" if is_quick else "slow")

    def refill() -> None:
        for former in menu.findChildren(QMenu):
            former.deleteLater()
        menu.clear()
        fill(menu)
        if menu.isEmpty():
            menu.addAction("Nothing yet").setEnabled(False)

    menu.aboutToShow.connect(refill)
    return menu


def list_choices(box: QComboBox, menu: QMenu) -> None:
    def choose(index: int) -> None:
        box.setCurrentIndex(index)
        box.activated.emit(index)

    for index in range(box.count()):
        add_entry(menu, box.itemText(index), partial(choose, index), index == box.currentIndex())


def add_entry(menu: QMenu, text: str, handler: Callable[[], object], checked: bool | None = None) -> None:
    action = menu.addAction(menu_text(text))
    action.triggered.connect(lambda: handler())
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
