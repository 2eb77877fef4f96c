"""The Compare layout."""

from mirviewer.gui.shell.layout import DockColumn, Layout

LAYOUT = Layout(
    title="&Compare",
    summary="See why a hit matched, and how the performers shape tempo and loudness.",
    columns=(
        DockColumn({"Recordings": 0}, 34),
        DockColumn({"Waveform": 0.135, "Match Inspector + Self-Similarity": 0.865}),
        DockColumn({"Tempo and Loudness": 0.55, "Feature Curves + Precision and Recall": 0.45}),
        DockColumn({"Hits": 1}, 45),
    ),
    view=f"{__name__}.view:CompareView",
    saved=("compare/features",),
)
