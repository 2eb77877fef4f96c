"""The Groove layout."""

from mirviewer.gui.shell.layout import RECORDINGS, DockColumn, Layout

LAYOUT = Layout(
    title="&Groove",
    summary="See the drum hits and their pattern, and what kind of beat it is.",
    columns=(
        RECORDINGS,
        DockColumn({"Waveform": 0.125, "Spectrogram": 0, "Intensity": 0.145, "Drum Hits": 0.37, "Drum Pattern": 0.36}),
        DockColumn({"Groove": 1}, 42),
    ),
    view=f"{__name__}.view:GrooveView",
    saved=("groove/method",),  # the drums' labels go with its names for the sounds
)
