"""The Rhythm layout."""

from mirviewer.gui.layout import LANES, RECORDINGS, DockColumn, Layout, Way

LAYOUT = Layout(
    title="&Rhythm",
    summary="Which beat and meter, and what do the drums play?",
    columns=(
        RECORDINGS,
        DockColumn(
            {
                "Waveform": 0.125,
                "Spectrogram + (Drum Hits) + Intensity + Accents + (Feature)": 0.32,
                **LANES,
                "Onsets": 0.22,
                "Tempogram + (Drum Pattern)": 0.335,
            }
        ),
        DockColumn({"Rhythm + Groove + (Annotations)": 1}, 42),
    ),
    lanes=("beats",),
    ways=(Way("Rhythm", "Ctrl+3"), Way("Groove", "Ctrl+5", "Groove")),
    saved=("groove/method",),  # the drums' labels go with its names for the sounds
    view=f"{__name__}.view:RhythmView",
)
