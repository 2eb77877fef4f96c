"""The Similar layout."""

from mirviewer.gui.shell.layout import RECORDINGS, Column, Layout

LAYOUT = Layout(
    title="Si&milar",
    summary="Find recordings that sound alike, and have labels suggested from your own.",
    columns=(
        RECORDINGS,
        Column({"Waveform": 0.125, "Map + Learn from My Labels": 0.875}),
        Column({"More Like This": 1}, 46),
    ),
    view=f"{__name__}.view:SimilarView",
    search=("More &Like This", "M"),
)
