"""The Score layout."""

from mirviewer.gui.shell.layout import RECORDINGS, Column, Layout

LAYOUT = Layout(
    title="Sc&ore",
    summary="Read the score, search by its notes or a motif, and follow it in the recordings.",
    columns=(
        RECORDINGS,
        Column({"Score": 0.6, "Motif + Spectrogram": 0.29, "Waveform": 0.11}),
        Column({"Hits": 1}, 39),
    ),
    view=f"{__name__}.view:ScoreView",
)
