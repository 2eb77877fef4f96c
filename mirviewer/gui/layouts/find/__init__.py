"""The Find layout."""

from mirviewer.gui.layout import LANES, RECORDINGS, DockColumn, Layout, Way

_MATCH = Layout(
    title="Why It &Matched",
    summary="See why a hit matched, and how well other features would find it.",
    columns=(
        DockColumn({"(Recordings)": 1}, RECORDINGS.letters),
        DockColumn({"Waveform": 0.135, **LANES, "Match Inspector": 0.865}),
        DockColumn({"Feature Curves": 0.5, "Precision and Recall": 0.5}),
        DockColumn({"Hits + (Annotations)": 1}, 45),
    ),
    view=f"{__name__}.match.view:MatchView",
    saved=("compare/features",),
    ways=(Way("Compare", "Ctrl+2"),),
    button=("Hits", "Why?"),
)
_SIMILAR = Layout(
    title="Si&milar Recordings",
    summary="Find recordings that sound alike, and have labels suggested from your own.",
    columns=(
        RECORDINGS,
        DockColumn({"Waveform": 0.125, **LANES, "Map + Learn from My Labels": 0.875}),
        DockColumn({"More Like This + (Annotations)": 1}, 46),
    ),
    view=f"{__name__}.similar.view:SimilarView",
    search=("More &Like This", "M"),
    ways=(Way("Similar", "Ctrl+6"),),
    button=("Recordings", "Similar"),
)
LAYOUT = Layout(
    title="Fi&nd",
    summary="Where else does this passage occur?",
    columns=(
        RECORDINGS,
        DockColumn(
            {
                "Waveform": 0.125,
                "Spectrogram": 0.3,
                **LANES,
                "Feature": 0.225,
                "Tempogram": 0.17,
                "Matching Curve": 0.18,
            }
        ),
        DockColumn({"Hits + (Annotations)": 1}, 39),
    ),
    view=f"{__name__}.view:FindView",
    ways=(Way("Browse", "Ctrl+1"), Way("Annotate", "", "Annotations")),
    modes=(_MATCH, _SIMILAR),
)
