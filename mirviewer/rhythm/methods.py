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
        "pulse",
        "Beats",
        "How the beats are placed, given the tempo",
        choices={"pulse": "Following rubato", "resonators": "Resonators (Gkiokas)", "grid": "Tatum grid (Uhle)"},
    )
    meter: str = setting(
        "pulse",
        "Meter",
        "How the beats per bar and their subdivision are chosen",
        choices={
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
class Corrections:
    """What the listener knows better."""

    bpm: float | None = None
    beats_per_bar: int | None = None
    at: float | None = None  # the time at which `bpm` holds; None: overall
