"""The Annotate layout."""

from mirviewer.gui.shell.layout import RECORDINGS, DockColumn, Layout

LAYOUT = Layout(
    title="&Annotate",
    summary="Mark beats, bars and sections, and carry them to other performances.",
    columns=(
        RECORDINGS,
        DockColumn({"Waveform": 0.125, "Spectrogram": 0.39, "Feature": 0, "Layers": 0.27, "Tempo Curve": 0.215}),
        DockColumn({"Annotations": 1}, 46),
    ),
    view=f"{__name__}.view:AnnotateView",
)
