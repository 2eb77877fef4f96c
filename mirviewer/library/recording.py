"""What is known of a recording once it has been read."""

from dataclasses import dataclass, field
from pathlib import Path

from mirviewer.audio.info import Tags
from mirviewer.common.arrays import Floats
from mirviewer.features.feature import Feature
from mirviewer.features.frames import unit_frames
from mirviewer.features.kind import FeatureKind
from mirviewer.features.tuning import TuningCurve, tuning_at


@dataclass(frozen=True)
class Recording:
    path: Path
    fingerprint: str  # SHA-256 of the file: the same wherever it is moved
    duration: float
    sample_rate: int
    channels: int
    tags: Tags = field(compare=False)  # with the user's own names, which make it no other recording
    estimated_tuning_hz: float
    manual_tuning_hz: float | None
    warning: str  # damage that could be read past
    estimated_tuning_curve: TuningCurve = field(default=(), compare=False)

    @property
    def tuning_hz(self) -> float:
        return self.manual_tuning_hz or self.estimated_tuning_hz

    @property
    def tuning_curve(self) -> TuningCurve:
        """A tuning set by hand holds throughout."""
        return () if self.manual_tuning_hz else self.estimated_tuning_curve

    def tuning_at(self, time: float) -> float:
        return float(tuning_at(self.tuning_curve, self.tuning_hz, time))


@dataclass(frozen=True, eq=False)
class Analysed:
    recording: Recording
    feature: Feature


def comparable(analysed: Analysed, kind: FeatureKind) -> Floats:
    return analysed.feature.values if kind.is_chroma else unit_frames(analysed.feature.values)
