"""The names of some recordings as a form."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from mirviewer.audio.info import TAG_NAMES
from mirviewer.common.errors import printable
from mirviewer.library.recording import Recording
from mirviewer.publishing.names import Names

VARIOUS = "(various)"  # text, not a placeholder, so that it can be emptied
_ORDER = ("title", "composer", "work", "movement", "performer", "conductor", "year", "artist", "album", "album_artist")


class NameFields(QWidget):
    def __init__(self, names: Names, recordings: Sequence[Recording]) -> None:
        super().__init__()
        self.fields: dict[str, QLineEdit] = {}
        self._given: dict[str, str] = {}
        tags, layout = [names.tags(each) for each in recordings], QFormLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for name in sorted(TAG_NAMES, key=_ORDER.index):
            first = getattr(tags[0], name)
            self._given[name] = first if all(getattr(each, name) == first for each in tags) else VARIOUS
            self.fields[name] = field = QLineEdit(self._given[name])
            field.setAcceptDrops(False)
            field.setCursorPosition(0)
            field.setMinimumWidth(40 * self.fontMetrics().averageCharWidth())
            layout.addRow(name.replace("_", " ").capitalize(), field)
        if len(recordings) == 1:
            self.fields["title"].setPlaceholderText(printable(recordings[0].path.stem))

    @property
    def edited(self) -> dict[str, str]:
        typed = {name: " ".join(field.text().split()) for name, field in self.fields.items()}
        return {name: text for name, text in typed.items() if text != self._given[name]}
