"""Small controls for menus, title bars and the toolbar."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QPoint, QSignalBlocker, QSize, Qt, SignalInstance
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QAbstractButton,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QMenu,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from mirviewer.gui.base.icons import icon


def make_action(
    owner: QObject, text: str, handler: Callable[[], object], *keys: str, checked: bool | None = None
) -> QAction:
    action = QAction(text, owner, checkable=checked is not None, checked=bool(checked))
    action.setShortcuts([QKeySequence(key) for key in keys])
    action.setIconVisibleInMenu(False)
    if keys:
        action.setToolTip(f"{action.toolTip()} ({keys[0].replace('Return', 'Enter')})")
    action.triggered.connect(lambda: handler())
    return action


def icon_button(icon_name: str, hint: str, on_click: Callable[[], object]) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setIcon(icon(icon_name))
    button.setToolTip(hint)
    button.setAccessibleName(hint)
    button.setIconSize(QSize(14, 14))
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(lambda: on_click())
    return button


def tie_to_action(button: QAbstractButton, action: QAction) -> None:
    button.setToolTip(action.toolTip())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.pressed.connect(action.trigger)  # a tap counts when it lands, not when it lifts
    action.enabledChanged.connect(button.setEnabled)
    button.setEnabled(action.isEnabled())


def action_button(text: str, action: QAction) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setCheckable(action.isCheckable())
    button.setChecked(action.isChecked())
    button.setText(text)
    button.setToolTip(action.toolTip())
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.clicked.connect(action.trigger)
    action.toggled.connect(button.setChecked)
    return button


def fold_button(text: str, folded: QWidget) -> QToolButton:
    def unfold(is_open: bool) -> None:
        folded.setVisible(is_open)
        button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)

    button = QToolButton(autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setText(text)
    button.setCheckable(True)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.toggled.connect(unfold)
    unfold(False)
    return button


def menu_button(text: str, actions: list[QAction]) -> QToolButton:
    button = QToolButton(autoRaise=True, popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setText(f"{text}  ")  # room for the arrow
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    menu = QMenu(button)
    menu.addActions(actions)
    button.setMenu(menu)
    return button


def chooser(choices: dict[Any, str], current: Any, on_choice: Callable[[Any], None]) -> QComboBox:
    box = QComboBox(maxVisibleItems=30)
    for value, label in choices.items():
        box.addItem(label, value)
    box.setCurrentIndex(list(choices).index(current) if current in choices else len(choices) - 1)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.currentIndexChanged.connect(lambda index: on_choice(list(choices)[index]))
    return box


def show_choice(box: QComboBox, value: Any) -> None:
    """Without telling anyone: the choice was made elsewhere."""
    with QSignalBlocker(box):
        box.setCurrentIndex(max(0, box.findData(value)))


def side_by_side(*controls: QWidget) -> QWidget:
    """For a dock's title bar."""
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 4, 0)
    for control in controls:
        layout.addWidget(control)
    return row


def offer(box: QComboBox, texts: list[str]) -> None:
    """If they are others than before, the first is chosen."""
    if texts != [box.itemText(index) for index in range(box.count())]:
        with QSignalBlocker(box):
            box.clear()
            box.addItems(texts)


def pop_up(below: QWidget, *contents: QWidget) -> QFrame:
    """Show widgets under a button until the user clicks elsewhere."""
    frame = QFrame(below, Qt.WindowType.Popup, frameShape=QFrame.Shape.StyledPanel)
    frame.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    layout = QVBoxLayout(frame)
    for widget in contents:
        layout.addWidget(widget)
    frame.adjustSize()
    screen = below.screen().availableGeometry()
    corner = below.mapToGlobal(QPoint(below.width() - frame.width(), below.height()))
    frame.move(max(screen.left(), corner.x()), min(corner.y(), screen.bottom() - frame.height()))
    frame.show()
    return frame


def follow(owner: QObject, handler: Callable[[], object], *signals: SignalInstance) -> None:
    """For a handler that is no method of `owner`: connected plainly, it would outlive the window."""
    follower = _Follower(owner, handler)
    for signal in signals:
        signal.connect(follower.call)


class _Follower(QObject):
    def __init__(self, owner: QObject, handler: Callable[[], object]) -> None:
        super().__init__(owner)
        self._handler = handler

    def call(self) -> None:
        self._handler()


def tick_box(text: str, checked: bool, on_click: Callable[[bool], object]) -> QCheckBox:
    box = QCheckBox(text)
    box.setChecked(checked)
    box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    box.clicked.connect(lambda: on_click(box.isChecked()))
    return box
