"""The rhythm methods by name. Light to import; `analysis` runs them."""

from dataclasses import dataclass, replace

from mirviewer.features.settings import Settings, setting
from mirviewer.rhythm.frame_onsets import INSTRUMENT_PRESETS, FrameOnsetSettings

FRAME_MEASURES: dict[str, str] = FrameOnsetSettings.descriptions()["measure"].choices or {}
ONSET_METHODS = {
    "superflux": "Spectral flux",
    "bands": "Band accents (Uhle)",
    **{name: f"{title} (Bauer)" for name, title in FRAME_MEASURES.items()},
    **{name: f"Preset for {name} (Bauer)" for name in INSTRUMENT_PRESETS},
}


@dataclass(frozen=True)
class RhythmMethods(Settings):
    onsets: str = setting("superflux", "Onsets", "How the beginnings of notes are found", choices=ONSET_METHODS)
    tempo: str = setting(
        "pulse",
        "Tempo",
        "How the overall tempo is chosen",
        choices={
            "pulse": "From the beats",
            "relations": "Metrical relations (Gkiokas)",
            "templates": "Metric templates (Uhle)",
            "histogram": "Beat histogram (Uhle)",
            "drums": "Drum pattern (Uhle)",
            "vote": "Vote (Uhle)",
        },
    )
    beats: str = setting(
        "network",
        "Beats",
        "How the beats are placed, given the tempo",
        choices={
            "network": "Neural network",
            "pulse": "Following rubato",
            "resonators": "Resonators (Gkiokas)",
            "grid": "Tatum grid (Uhle)",
        },
    )
    meter: str = setting(
        "network",
        "Meter",
        "How the beats per bar and their subdivision are chosen",
        choices={
            "network": "Neural network",
            "pulse": "Harmony, bass, accents",
            "templates": "Metric templates (Uhle)",
            "drums": "Drum pattern (Uhle)",
            "vote": "Vote (Uhle)",
        },
    )

    def frame_settings(self, chosen: FrameOnsetSettings) -> FrameOnsetSettings | None:
        """A preset fixes all settings and a measure only itself. None for the methods that have none."""
        return (
            replace(chosen, measure=self.onsets)
            if self.onsets in FRAME_MEASURES
            else INSTRUMENT_PRESETS.get(self.onsets)
        )


@dataclass(frozen=True)
class SpanCorrection:
    """Holds from `start` to `end` alone. The last three fields are as in `Corrections`."""

    start: float
    end: float
    factor: float | None = None  # on the tempo that the span has without this correction: 0.5 halves it
    bpm: float | None = None  # goes before `factor`
    beats_per_bar: int | None = None
    subdivision: int | None = None
    downbeat: float | None = None


@dataclass(frozen=True)
class Corrections:
    """What the listener knows better. None leaves a thing to the methods.

    6/8 is `beats_per_bar=2, subdivision=3`. If its quavers or crotchets were being counted and no tempo is given, the
    beats become dotted crotchets.

    `downbeat` is the time of a beat that is "one". All bar lines move by as many beats as it takes, and if the time
    lies half-way between two beats, the beats move too.

    `spans` are applied last and in order. They change the beats and bar lines within them; `RhythmAnalysis.passage`
    gives their tempo and meter.

    Of each pair of times in `placed`, the beat nearest to the first goes to the second, after all else.
    """

    bpm: float | None = None
    beats_per_bar: int | None = None
    at: float | None = None  # the time at which `bpm` holds; None: overall
    subdivision: int | None = None  # tatums per beat
    downbeat: float | None = None
    spans: tuple[SpanCorrection, ...] = ()
    placed: tuple[tuple[float, float], ...] = ()
