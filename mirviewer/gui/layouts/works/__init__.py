"""The Works layout."""

from mirviewer.gui.shell.layout import DockColumn, Layout

LAYOUT = Layout(
    title="&Works",
    summary="Compare the tempo and loudness of all performances of a work, bar by bar.",
    columns=(
        DockColumn({"Recordings": 0}, 34),
        DockColumn({"Waveform": 0.13, "Performances": 0.39, "Tempo + Loudness": 0.48}),
        DockColumn({"Tempo and Year": 0.45, "Who Plays Alike": 0.55}, 56),
    ),
    view=f"{__name__}.view:WorksView",
    saved=("works/shown", "works/level", "works/quantity", "works/order"),
)
