"""What the catalogue says about a feature."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from mirviewer.features.analysis import Analysis
from mirviewer.features.feature import Feature, Scale, Transposition
from mirviewer.features.settings import Settings


@dataclass(frozen=True)
class FeatureKind:
    title: str
    explanation: str
    defaults: Settings
    compute: Callable[[Analysis, Any], Feature]
    _: KW_ONLY
    values_per_second: Callable[[Any], float]  # rows times frame rate, given the settings
    scale: Scale = "linear"
    is_chroma: bool = False  # twelve pitch classes in unit frames
    stored_at_import: bool = False  # with its default settings; for small features made of `Analysis.pitch`
    # How another key looks: the rows rotate (pitch classes), move up or down (a row per semitone), or neither.
    transposition: Transposition = None
    revision: int = 2  # raise it when the values change, so that cached ones are computed again
