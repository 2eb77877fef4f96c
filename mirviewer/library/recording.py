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
    sound_hash: str = ""  # empty if only a release that took none has read the file
    file_tags: Tags | None = field(default=None, compare=False, repr=False)  # if the user's names cover them

    @property
    def id(self) -> str:
        """What the user's work refers to. Tagging, renaming or moving the file leaves it the same."""
        return self.sound_hash or self.fingerprint

    @property
    def tuning_hz(self) -> float:
        return self.manual_tuning_hz or self.estimated_tuning_hz

    @property
    def tuning_curve(self) -> TuningCurve:
        """A tuning set by hand holds throughout."""
        return () if self.manual_tuning_hz else self.estimated_tuning_curve

    def tuning_at(self, time: float) -> float:
        return float(tuning_at(self.tuning_curve, self.tuning_hz, time))


@dataclass(frozen=True)
class Place:
    """A passage that stays itself when its file is moved."""

    recording_id: str
    start: float
    end: float

    def overlap(self, other: "Place") -> float:
        shared = min(self.end, other.end) - max(self.start, other.start)
        union = max(self.end, other.end) - min(self.start, other.start)
        return shared / union if self.recording_id == other.recording_id and shared > 0 else 0.0


@dataclass(frozen=True, eq=False)
class Analysed:
    recording: Recording
    feature: Feature


def comparable(analysed: Analysed, kind: FeatureKind) -> Floats:
    return analysed.feature.values if kind.is_chroma else unit_frames(analysed.feature.values)
