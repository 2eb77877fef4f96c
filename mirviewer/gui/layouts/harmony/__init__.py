"""The Harmony layout."""

from mirviewer.gui.shell.layout import RECORDINGS, DockColumn, Layout

NUMERALS, TIME_SCALE, USES_SCORE = "harmony/numerals", "harmony/time-scale", "harmony/uses-score"

LAYOUT = Layout(
    title="Har&mony",
    summary="See the chords and keys, and why they were chosen.",
    columns=(
        RECORDINGS,
        DockColumn({"Waveform": 0.125, "Spectrogram": 0, "Chroma": 0.3, "Chords": 0.215, "Key Strengths": 0.36}),
        DockColumn({"Harmony": 1}, 36),
    ),
    view=f"{__name__}.view:HarmonyView",
    saved=(NUMERALS, TIME_SCALE, USES_SCORE),
)
