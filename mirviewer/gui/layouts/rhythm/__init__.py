"""The Rhythm layout."""

from mirviewer.gui.shell.layout import RECORDINGS, DockColumn, Layout

LAYOUT = Layout(
    title="&Rhythm",
    summary="Find onsets, beats, tempo and meter, and correct them by ear.",
    columns=(
        RECORDINGS,
        DockColumn(
            {"Waveform": 0.125, "Spectrogram": 0.29, "Feature": 0, "Accents": 0, "Onsets": 0.245, "Tempogram": 0.34}
        ),
        DockColumn({"Rhythm": 1}, 39),
    ),
    view=f"{__name__}.view:RhythmView",
)
