"""A question that waits for its answer without blocking."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QMessageBox, QWidget

_Button = QMessageBox.StandardButton


def ask(window: QWidget, title: str, question: str, answers: Mapping[_Button | str, Callable[[], object]]) -> None:
    """Cancel is added, and is the default unless there is Save."""
    box = QMessageBox(QMessageBox.Icon.Question, title, question, _Button.Cancel, window)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    actions: dict[QAbstractButton, Callable[[], object]] = {}
    for answer, action in answers.items():
        button = (
            box.addButton(answer, QMessageBox.ButtonRole.AcceptRole)
            if isinstance(answer, str)
            else box.addButton(answer)
        )
        actions[button] = action
    box.setDefaultButton(_Button.Save if _Button.Save in answers else _Button.Cancel)
    box.buttonClicked.connect(lambda button: actions.get(button, lambda: None)())
    box.open()
