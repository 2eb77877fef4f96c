"""The Similar layout."""

from mirviewer.gui.shell.layout import RECORDINGS, DockColumn, Layout

LAYOUT = Layout(
    title="Si&milar",
    summary="Find recordings that sound alike, and have labels suggested from your own.",
    columns=(
        RECORDINGS,
        DockColumn({"Waveform": 0.125, "Map + Learn from My Labels": 0.875}),
        DockColumn({"More Like This": 1}, 46),
    ),
    view=f"{__name__}.view:SimilarView",
    search=("More &Like This", "M"),
)
