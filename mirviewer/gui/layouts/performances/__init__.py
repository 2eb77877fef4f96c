"""The Performances layout."""

from mirviewer.gui.layout import LANES, RECORDINGS, DockColumn, Layout, Way

NOTES = "works/notes"

LAYOUT = Layout(
    title="Perf&ormances",
    summary="How do the performances of this work differ?",
    columns=(
        RECORDINGS,
        DockColumn(
            {
                "Waveform": 0.13,
                **LANES,
                "Performances": 0.39,
                "Tempo + Loudness + Compared Notes + Fermatas + Tempo and Year + Who Plays Alike": 0.48,
            }
        ),
        DockColumn({"(Hits) + (Annotations)": 1}, 39),
    ),
    ways=(Way("Works", "Ctrl+8"),),
    view=f"{__name__}.view:PerformancesView",
    saved=("works/shown", "works/level", "works/level_of_hits", "works/quantity", "works/order", "works/passes", NOTES),
)
