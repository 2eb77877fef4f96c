"""The Browse layout."""

from mirviewer.gui.shell.layout import RECORDINGS, DockColumn, Layout

LAYOUT = Layout(
    title="&Browse",
    summary="See and hear a recording, and find a passage in all the others.",
    columns=(
        RECORDINGS,
        DockColumn(
            {"Waveform": 0.125, "Spectrogram": 0.3, "Feature": 0.225, "Tempogram": 0.17, "Matching Curve": 0.18}
        ),
        DockColumn({"Hits": 1}, 39),
    ),
    view=f"{__name__}.view:BrowseView",
)
