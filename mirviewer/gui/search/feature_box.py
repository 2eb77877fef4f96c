"""The choice of the feature to search by: the few that a musician needs, and the others on request."""

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QComboBox

from mirviewer.features.catalogue import FEATURES
from mirviewer.gui.search.features import FeatureChoices
from mirviewer.gui.widgets.names import tooltip

_MAIN = {"robust": "Harmony", "log-pitch": "Notes, in their octave", "mfcc": "Timbre"}
_MORE = "More…"


class FeatureBox(QComboBox):
    def __init__(self, features: FeatureChoices) -> None:
        super().__init__(maxVisibleItems=30)
        self._features = features
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Search by")
        self.setToolTip("The feature by which passages are compared")
        self.setFixedWidth(24 * self.fontMetrics().averageCharWidth())
        self.activated.connect(self._choose)
        features.changed.connect(self._list)
        self._list()

    def _list(self, *, everything: bool = False) -> None:
        searched = self._features.searched.name
        with QSignalBlocker(self):
            self.clear()
            for row, name in enumerate(dict.fromkeys([*_MAIN, *(FEATURES if everything else [searched])])):
                kind, plain = FEATURES[name], _MAIN.get(name)
                self.addItem(plain or kind.title, name)
                self.setItemData(row, tooltip(kind.title, kind.explanation), Qt.ItemDataRole.ToolTipRole)
            if not everything:
                self.addItem(_MORE)
            self.setCurrentIndex(self.findData(searched))
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 20)

    def _choose(self, row: int) -> None:
        if name := self.itemData(row):
            self._features.search_with(name)
        else:
            self._list(everything=True)
            QTimer.singleShot(0, self, self.showPopup)
