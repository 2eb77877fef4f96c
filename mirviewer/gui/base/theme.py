"""Light and dark colours."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from mirviewer.gui.base.preferences import Preferences

if TYPE_CHECKING:
    from mirviewer.library.search.hits import Hit


@dataclass(frozen=True)
class Theme:
    window: str
    base: str
    button: str
    line: str
    text: str
    dim: str
    chosen: str  # behind the current row of a list
    query: str
    hit: str
    curve: str
    warning: str
    notice: str  # behind a message
    section: str
    beat: str
    series: tuple[str, ...]  # for lines that share a plot; none is the query's blue


LIGHT = Theme(
    "#eef0f3", "#ffffff", "#f7f8fa", "#c9ced6", "#1c2129", "#5d6673",
    "#dbe8fb", "#1f6fd6", "#0b8a5c", "#8793a5", "#b3401a", "#fff1c7", "#b08900", "#0097b2",
    ("#d55e00", "#009e73", "#b5489a", "#c79a00", "#3b3b3b", "#56b4e9", "#8c5a2b"),
)  # fmt: skip
DARK = Theme(
    "#262a31", "#17191e", "#353a44", "#444a56", "#e6e9ee", "#9ca5b3",
    "#293d5a", "#5aa7ff", "#3fd39b", "#6f7c90", "#ff9a70", "#4d4120", "#ffd84d", "#35d6ee",
    ("#ff8a3d", "#3fd39b", "#e88ad0", "#f0e442", "#dddddd", "#9fe0ff", "#c99a6b"),
)  # fmt: skip
THEME_NAMES = {"system": "Like the System", "light": "Light", "dark": "Dark"}
TYPE_SIZES = {100: "Normal", 125: "Large", 150: "For a Projector"}


def type_size(preferences: Preferences) -> int:
    """In per cent of the system's."""
    size = preferences.get("type-size", 100)
    return size if size in TYPE_SIZES else 100


def theme_named(name: str) -> Theme:
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return DARK if name == "dark" or (name != "light" and system_is_dark) else LIGHT


def apply_palette(theme: Theme) -> None:
    palette = palette_of(theme)
    QApplication.setPalette(palette)
    if theme is DARK:  # Fusion outlines a box to tick by darkening this colour, which then cannot be seen
        palette.setColor(QPalette.ColorRole.Window, QColor(theme.dim))
    for widget_class in ("QCheckBox", "QRadioButton", "QListWidget", "QTreeWidget"):
        QApplication.setPalette(palette, widget_class)  # type: ignore[arg-type]  # it does take text


def palette_of(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.button), QColor(theme.window))
    texts = (role.WindowText, role.Text, role.ButtonText)
    for colour, roles in (
        (theme.text, (*texts, role.ToolTipText)),
        (theme.base, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (theme.query, (role.Highlight, role.Link, role.Accent)),
        (theme.dim, (role.PlaceholderText,)),
        (theme.line, (role.Mid,)),
        (theme.notice, (role.AlternateBase,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, translucent(theme.text, 0.4))
    return palette


def hit_colour(theme: Theme, hit: "Hit") -> str:
    return theme.query if hit.is_query else theme.hit if hit.verdict == "clear" else theme.dim


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result
