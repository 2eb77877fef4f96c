"""The user's settings for each feature, which the search and the feature panel share."""

from PySide6.QtCore import QObject, Signal

from mirviewer.features.catalogue import FEATURES, FeatureChoice
from mirviewer.features.settings import Settings
from mirviewer.gui.base.preferences import Preferences

FEATURE_TITLES = {name: kind.title for name, kind in FEATURES.items()}


class FeatureChoices(QObject):
    changed = Signal()

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self._load()
        preferences.replaced.connect(self._load)

    def _load(self) -> None:
        stored = self._preferences
        self._settings = {
            name: stored.get_settings(f"features/{name}", kind.defaults) for name, kind in FEATURES.items()
        }
        self._names = {}
        for use, default in (("search", "robust"), ("view", "chroma")):
            name = stored.get(f"{use}/feature", default)
            self._names[use] = name if name in FEATURES else default
        self.changed.emit()

    @property
    def searched(self) -> FeatureChoice:
        return self._choice("search")

    @property
    def viewed(self) -> FeatureChoice:
        return self._choice("view")

    def with_settings(self, name: str) -> FeatureChoice:
        return FeatureChoice(name, self._settings[name])

    def search_with(self, name: str) -> None:
        self._choose("search", name)

    def view(self, name: str) -> None:
        self._choose("view", name)

    def set_settings(self, name: str, settings: Settings) -> None:
        self._settings[name] = settings
        self._preferences.set_settings(f"features/{name}", settings)
        self.changed.emit()

    def _choice(self, use: str) -> FeatureChoice:
        return self.with_settings(self._names[use])

    def _choose(self, use: str, name: str) -> None:
        self._names[use] = name
        self._preferences.set(f"{use}/feature", name)
        self.changed.emit()
