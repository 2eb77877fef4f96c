"""The Score layout."""

from mirviewer.gui.shell.layout import RECORDINGS, DockColumn, Layout

MOTIF, NOTATION = "score/motif", "score/notation"

LAYOUT = Layout(
    title="Sc&ore",
    summary="Read the score, search by its notes or a motif, and follow it in the recordings.",
    columns=(
        DockColumn({"Recordings": 0.55, "Played By": 0.45}, RECORDINGS.letters),
        DockColumn({"Waveform": 0.125, "Score": 0.56, "Motif + Spectrogram + Matching Curve": 0.315}),
        DockColumn({"Hits": 1}, 39),
    ),
    view=f"{__name__}.view:ScoreView",
    saved=(MOTIF, NOTATION),
    search=("Find &a Motif…", "Ctrl+Shift+M"),
)
