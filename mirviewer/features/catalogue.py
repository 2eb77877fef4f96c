"""Every feature by name. Menus, settings forms, the command line and cache keys all come from here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mirviewer.features.analysis import Analysis
from mirviewer.features.chroma import CensSettings, RobustSettings, cens, chroma, robust_chroma
from mirviewer.features.feature import Feature, Transposition
from mirviewer.features.mfcc import MfccSettings, mfcc
from mirviewer.features.settings import Settings, with_changes

DEFAULT_FEATURE = "robust"


@dataclass(frozen=True)
class FeatureKind:
    title: str
    explanation: str
    defaults: Settings
    compute: Callable[[Analysis, Any], Feature]
    # Twelve pitch classes in unit frames, small enough to store at every import.
    is_chroma: bool = False
    # How another key looks: the rows rotate (pitch classes), move up or down (a row per semitone), or neither.
    transposition: Transposition = None
    revision: int = 1  # raise it when the values change, so that cached ones are computed again


FEATURES = {
    "robust": FeatureKind(
        "Robust chroma",
        "Which pitch classes stand out, with the instrument's colour and the prevailing key taken away. "
        "The best choice for finding the same music in another scoring.",
        RobustSettings(),
        lambda analysis, settings: robust_chroma(analysis.pitch, settings),
        is_chroma=True,
        transposition="rotate",
    ),
    "chroma": FeatureKind(
        "Chroma",
        "How the energy is shared among the twelve pitch classes, all octaves folded together.",
        Settings(),
        lambda analysis, settings: chroma(analysis.pitch),
        is_chroma=True,
        transposition="rotate",
    ),
    "cens": FeatureKind(
        "CENS",
        "Chroma, coarsely graded and averaged over seconds (chroma energy normalised statistics). "
        "It shows the harmony and hides ornaments and articulation.",
        CensSettings(),
        lambda analysis, settings: cens(analysis.pitch, settings),
        is_chroma=True,
        transposition="rotate",
    ),
    "pitch": FeatureKind(
        "Pitch",
        "The energy at each of the piano's 88 keys.",
        Settings(),
        lambda analysis, settings: analysis.pitch,
        transposition="move",
    ),
    "mfcc": FeatureKind(
        "MFCC",
        "The shape of the spectrum (mel-frequency cepstral coefficients). It depends on the instrument.",
        MfccSettings(),
        lambda analysis, settings: mfcc(analysis.excerpts(), settings),
    ),
}


@dataclass(frozen=True)
class FeatureChoice:
    """A feature with its settings."""

    name: str
    settings: Settings

    @property
    def kind(self) -> FeatureKind:
        return FEATURES[self.name]


def choose_feature(name: str = DEFAULT_FEATURE, changes: dict[str, Any] | None = None) -> FeatureChoice:
    """Raises ValueError for an unknown feature or a wrong setting."""
    if name not in FEATURES:
        raise ValueError(f"there is no feature '{name}'; there are: {', '.join(FEATURES)}")
    return FeatureChoice(name, with_changes(FEATURES[name].defaults, changes or {}))
