"""A whole recording's rhythm in a few figures, to sort a collection by."""

from dataclasses import dataclass
from pathlib import Path

from mirviewer.common.imports import import_lock
from mirviewer.common.progress import Progress
from mirviewer.rhythm.methods import Corrections, RhythmMethods


@dataclass(frozen=True)
class RhythmSummary:
    """None stands for unknown."""

    bpm: float | None
    beats_per_bar: int | None
    intensity: float
    has_drums: bool
    catchiness: float | None
    genre: str | None
    traits: str  # the titles of those present

    @classmethod
    def of(cls, path: Path, corrections: Corrections, progress: Progress) -> "RhythmSummary":
        with import_lock:
            from mirviewer.rhythm.analysis import RhythmAnalysis
            from mirviewer.rhythm.groove.descriptors import describe_groove

        analysis = RhythmAnalysis(path, progress=progress)
        rhythm = analysis.rhythm(RhythmMethods(), corrections)
        groove = describe_groove(analysis, rhythm)
        return cls(
            rhythm.tempo.bpm and float(rhythm.tempo.bpm),
            rhythm.meter.beats_per_bar and int(rhythm.meter.beats_per_bar),
            float(groove.intensity),
            groove.has_drums,
            groove.catchiness and float(groove.catchiness),
            groove.genre,
            ", ".join(trait.title for trait in groove.traits if trait.present),
        )
