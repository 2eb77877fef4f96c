"""Making the window follow settings that came from a workspace instead of from its own controls."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from mirviewer.gui.context import AppContext
from mirviewer.gui.plots.picture_plot import PicturePlot
from mirviewer.gui.shell.docks import Docks
from mirviewer.gui.shell.panels import Panels


def follow_preferences(app: AppContext, panels: Panels, docks: Docks, search_folders: Sequence[Path]) -> None:
    stored, viewer, rhythm = app.preferences, app.viewer, app.rhythm
    analyses: list[tuple[str, Any, Callable[[Any], None]]] = [
        ("spectrogram/analysis", viewer.spectrogram_settings, viewer.set_spectrogram_settings),
        ("tempogram/analysis", viewer.tempogram_settings, viewer.set_tempogram_settings),
        ("rhythm/methods", rhythm.methods, rhythm.set_methods),
        ("rhythm/frames", rhythm.frame_settings, rhythm.set_frame_settings),
    ]
    for key, present, apply in analyses:
        if (settings := stored.get_settings(key, type(present)())) != present:
            apply(settings)
    pictures: dict[str, PicturePlot[Any]] = {
        "spectrogram": panels.spectrogram,
        "chroma": panels.feature,
        "tempogram": panels.tempogram,
        "accents": panels.accents,
    }
    for name, panel in pictures.items():
        panel.set_look(stored.get_settings(f"{name}/look", type(panel.look)()))
    for part in (app.features, app.searcher, app.evaluation, docks):
        part.reload()
    app.searcher.rules.set_folders(search_folders)
