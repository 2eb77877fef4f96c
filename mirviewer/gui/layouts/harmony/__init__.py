"""The Harmony layout."""

from mirviewer.gui.layout import LANES, RECORDINGS, DockColumn, Layout, Way

LAYOUT = Layout(
    title="Har&mony",
    summary="Which form, chords and keys?",
    columns=(
        RECORDINGS,
        DockColumn(
            {"Waveform": 0.125, **LANES, "Chroma + Chord Chart + Spectrogram + Key Strengths + Self-Similarity": 0.875}
        ),
        DockColumn({"Harmony + (Annotations)": 1}, 36),
    ),
    ways=(Way("Harmony", "Ctrl+9"),),
    view=f"{__name__}.view:HarmonyView",
    saved=("harmony/numerals", "harmony/time-scale", "harmony/uses-score"),
    lanes=("harmony", "form"),
)
