"""A dock whose title bar holds the panel's main choice, its settings and its explanation."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, cast

from PySide6.QtCore import QPoint, Signal
from PySide6.QtGui import QAction, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QComboBox, QDockWidget, QGraphicsView, QHBoxLayout, QToolButton, QWidget

from mirviewer.gui.widgets.buttons import icon_button, pop_up
from mirviewer.gui.widgets.labels import ShortenedLabel, plain_label
from mirviewer.gui.widgets.settings_form import Section, SettingsForm

_NARROW_LETTERS = 50
_LEAST_HEIGHT = 36  # pixels; a plot would otherwise let itself be squeezed to a line


class SharesRuler(Protocol):
    def show_ruler(self, shown: bool) -> None: ...


class Dock(QDockWidget):
    opened = Signal(object)  # this dock, by `bring_up`

    def __init__(
        self,
        name: str,
        panel: QWidget,
        explanation: str | Callable[[], str],
        *,
        choice: QComboBox | None = None,
        extra: QWidget | None = None,
        settings: Callable[[], Sequence[Section]] | None = None,
    ) -> None:
        """`choice` takes the place of the name."""
        super().__init__(name)
        self.setObjectName(name)  # by which the saved layout knows it
        self.setWidget(panel)
        panel.setAccessibleName(name)
        if isinstance(panel, QGraphicsView) and not getattr(panel, "has_lanes", False):
            panel.setMinimumHeight(max(panel.minimumHeight(), _LEAST_HEIGHT))
        self._has_buttons = False
        self.choice, self.extra = choice, extra
        self._explanation, self._settings = explanation, settings
        self.heading = ShortenedLabel("" if choice else name)
        font = self.heading.font()
        font.setBold(True)
        self.heading.setFont(font)
        self.settings_button = icon_button("settings", "Settings", self._show_settings) if settings else None
        self.help_button = icon_button("help", "What am I looking at?", self._explain)
        self._float_button = floating = icon_button("float", "Float or dock this panel", self._toggle_floating)
        closing = icon_button("close", "Close this panel; the View menu brings it back", self.close)

        bar = QWidget()
        self._bar = layout = QHBoxLayout(bar)
        layout.setContentsMargins(2 if choice else 8, 1, 2, 1)
        layout.setSpacing(0)
        for widget in filter(
            None, (choice, self.heading, extra, self.settings_button, self.help_button, floating, closing)
        ):
            layout.addWidget(widget, stretch=int(widget is self.heading))
        self.setTitleBarWidget(bar)
        self.topLevelChanged.connect(self._make_room_for_border)

    def bring_up(self) -> None:
        was_closed = self.isHidden()
        self.show()
        self.raise_()
        if was_closed:
            self.opened.emit(self)

    def add_button(self, button: QWidget) -> None:
        self._has_buttons = True
        self._bar.insertWidget(self._bar.indexOf(self.help_button), button)

    def open_by(self, action: QAction) -> None:
        """It is ticked while the panel is in sight, and so not while it lies behind another."""
        action.triggered.connect(self._toggle)
        self.visibilityChanged.connect(action.setChecked)

    def _toggle(self, opens: bool) -> None:
        if opens:
            self.bring_up()
        else:
            self.close()

    def fit_among(self, docks: Iterable["Dock"]) -> None:
        """Time panels that lie one on top of the other share the ruler of the lowest."""
        if getattr(panel := self.widget(), "shares_ruler", False):
            own = self.geometry()
            docked = [each for each in docks if each.isVisible() and not each.isFloating()]
            others = [each.geometry() for each in docked if getattr(each.widget(), "shares_ruler", False)]
            aligned = [other for other in others if (other.left(), other.width()) == (own.left(), own.width())]
            gap = 20 + 2 * self.fontMetrics().height()  # with room for a row of tabs
            is_above_one = any(0 < other.top() - own.bottom() < gap for other in aligned)
            cast(SharesRuler, panel).show_ruler(self.isFloating() or not is_above_one)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Its name goes before this button; dragging the title bar floats it too."""
        super().resizeEvent(event)
        is_narrow = self._has_buttons and self.width() < _NARROW_LETTERS * self.fontMetrics().averageCharWidth()
        self._float_button.setVisible(self.isFloating() or not is_narrow)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.isFloating():  # with a title bar of our own, the system draws no frame
            with QPainter(self) as painter:
                painter.setPen(self.palette().placeholderText().color())
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _toggle_floating(self) -> None:
        self.setFloating(not self.isFloating())
        if self.isFloating():
            # Towards the middle of the screen: where it was, it would seem not to have left its place.
            offset = self.screen().availableGeometry().center() - self.geometry().center()
            self.move(self.pos() + QPoint(40 if offset.x() > 0 else -40, 20 if offset.y() > 0 else -20))

    def _make_room_for_border(self, floating: bool) -> None:
        self.setContentsMargins(*[2 * floating] * 4)

    def _explain(self) -> None:
        label = plain_label(self._explanation() if callable(self._explanation) else self._explanation)
        label.setFixedWidth(60 * self.fontMetrics().averageCharWidth())
        pop_up(self.help_button, label)

    def _show_settings(self) -> None:
        if self._settings and isinstance(self.settings_button, QToolButton):
            pop_up(self.settings_button, SettingsForm(self._settings()))
