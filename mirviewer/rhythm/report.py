"""The rhythm of a recording as plain values, for scripts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RhythmReport:
    """Times are seconds. Music without a beat has no tempo, meter or beats."""

    tempo: float | None  # beats a minute
    tempo_alternatives: tuple[float, ...]  # the most likely first
    tempo_confidence: float  # 0..1
    meter: int | None  # beats per bar
    subdivision: int | None  # tatums per beat
    tatum: float | None
    onsets: tuple[float, ...]
    beats: tuple[float, ...]
    downbeats: tuple[float, ...]
    tempo_curve: tuple[tuple[float, float], ...]  # time and beats a minute
    sections: tuple[float, ...]  # the borders between them
    drums: tuple[tuple[float, str, float], ...] | None  # time, class and strength, if they were asked for
    beats_from: str = "sound"  # or "score" or "layer"
