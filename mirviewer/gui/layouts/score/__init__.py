"""The Score layout."""

from mirviewer.gui.layout import LANES, RECORDINGS, DockColumn, Layout, Way

MOTIF, NOTATION, CHORDS = "score/motif", "score/notation", "score/chords"
FOLDER, FORMS_WANTED, COLOURS = "score/folder", "score/forms", "score/colours"

LAYOUT = Layout(
    title="Sc&ore",
    summary="Where are we in the score, how is this note played, and where else are these notes?",
    columns=(
        DockColumn({"Recordings": 0.55, "Played By": 0.45}, RECORDINGS.letters),
        DockColumn(
            {"Waveform": 0.125, "Score": 0.56, **LANES, "Spectrogram + Motif + Matching Curve + (Returns)": 0.315}
        ),
        DockColumn({"Hits + Notes + (Annotations)": 1}, 39),
    ),
    ways=(Way("Score", "Ctrl+7"),),
    view=f"{__name__}.view:ScoreView",
    saved=(MOTIF, NOTATION, CHORDS, FORMS_WANTED, COLOURS),
    search=("Find &a Motif…", "Ctrl+Shift+M"),
)
