"""The names of some recordings as a form."""

from collections.abc import Mapping, Sequence

from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from mirviewer.audio.info import TAG_NAMES
from mirviewer.common.errors import printable
from mirviewer.library.recording import Recording
from mirviewer.project.retagging import CODE_PAGES
from mirviewer.publishing.names import Names
from mirviewer.publishing.years import year_in_name

VARIOUS = "(various)"  # text, not a placeholder, so that it can be emptied
_ORDER = ("title", "composer", "work", "movement", "performer", "conductor", "year", "artist", "album", "album_artist")


class NameFields(QWidget):
    def __init__(self, names: Names, recordings: Sequence[Recording]) -> None:
        super().__init__()
        self.fields: dict[str, QLineEdit] = {}
        self._given: dict[str, str] = {}
        self._tags, layout = [(each.id, names.tags(each)) for each in recordings], QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for name in sorted(TAG_NAMES, key=_ORDER.index):
            self._given[name] = ""
            self.fields[name] = field = QLineEdit()
            field.setAcceptDrops(False)
            field.setMinimumWidth(40 * self.fontMetrics().averageCharWidth())
            layout.addRow(name.replace("_", " ").capitalize(), field)
        self.code_page = QComboBox(maxVisibleItems=len(CODE_PAGES) + 1)
        self.code_page.setToolTip("If letters are garbled, read the files' tags again in the script they were typed in")
        for code_page, title in {"": "As they are", **CODE_PAGES}.items():
            self.code_page.addItem(title, code_page)
        layout.addRow("&Read tags as", self.code_page)
        if len(recordings) == 1:
            self.fields["title"].setPlaceholderText(printable(recordings[0].path.stem))
            self.fields["year"].setPlaceholderText(str(year_in_name(recordings[0].path) or ""))
        self.show_names({})

    def show_names(self, reread: Mapping[str, Mapping[str, str]]) -> None:
        """With those that were read again, by the recording's id. What the user has typed stays."""
        edited = self.edited
        for name, field in self.fields.items():
            texts = {reread.get(key, {}).get(name, getattr(tags, name)) for key, tags in self._tags}
            self._given[name] = texts.pop() if len(texts) == 1 else VARIOUS
            if name not in edited:
                field.setText(self._given[name])
                field.setCursorPosition(0)

    @property
    def edited(self) -> dict[str, str]:
        typed = {name: " ".join(field.text().split()) for name, field in self.fields.items()}
        return {name: text for name, text in typed.items() if text != self._given[name]}
