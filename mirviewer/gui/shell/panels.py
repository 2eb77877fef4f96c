"""Each panel in its dock, with its choices and settings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QCheckBox, QComboBox

from mirviewer.common.errors import printable
from mirviewer.features.settings import Settings
from mirviewer.gui.context import AppContext
from mirviewer.gui.figures.actions import PublishActions
from mirviewer.gui.layouts.annotate.view import AnnotationViews
from mirviewer.gui.layouts.compare import feature_curves, inspector, precision
from mirviewer.gui.layouts.compare import self_similarity as similarity
from mirviewer.gui.layouts.compare import tempo_and_loudness as shaping
from mirviewer.gui.layouts.groove.view import GrooveViews
from mirviewer.gui.layouts.rhythm import accents, onsets
from mirviewer.gui.layouts.rhythm import summary as rhythm
from mirviewer.gui.layouts.similar.view import NeighbourViews
from mirviewer.gui.pictures import feature, spectrogram, tempogram, waveform
from mirviewer.gui.pictures.tuning import TuningButton
from mirviewer.gui.recordings import panel as recordings
from mirviewer.gui.search import curve, hits
from mirviewer.gui.search.features import FEATURE_TITLES
from mirviewer.gui.shell.actions import Actions
from mirviewer.gui.shell.dock import Dock
from mirviewer.gui.widgets.buttons import chooser, menu_button, show_choice
from mirviewer.gui.widgets.names import full_title_of, tooltip
from mirviewer.gui.widgets.settings_form import Section
from mirviewer.rhythm.methods import FRAME_MEASURES


class Panels(QObject):
    def __init__(self, app: AppContext, actions: Actions) -> None:
        super().__init__()
        self._app, viewer, features, work = app, app.viewer, app.features, app.rhythm
        self.recordings, self.hits = recordings.RecordingsPanel(app), hits.HitsPanel(app)
        self.waveform, self.spectrogram = waveform.WaveformPanel(app), spectrogram.SpectrogramPanel(app)
        self.feature, self.tempogram = feature.FeaturePanel(app), tempogram.TempogramPanel(app)
        self.onsets, self.accents = onsets.OnsetPanel(app), accents.AccentPanel(app)
        self.curve, self.rhythm = curve.CurvePanel(app), rhythm.RhythmPanel(app, actions.rhythm)
        self.inspector, self.shaping = inspector.InspectorPanel(app), shaping.TempoAndLoudnessPanel(app)
        self.feature_curves, self.precision = feature_curves.FeatureCurvesPanel(app), precision.PrecisionPanel(app)
        self.similarity = similarity.SelfSimilarityPanel(app)
        self.any_key = QCheckBox("Other keys")
        self.any_key.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.any_key.toggled.connect(app.structure.set_any_key)
        compared = list(actions.compare.features.values())
        self.groove, self.neighbours = GrooveViews(app, actions), NeighbourViews(app, actions)
        self.annotation = AnnotationViews(app, actions)
        self.tuning = TuningButton(app)

        transform = _chooser_for("method", lambda: viewer.spectrogram_settings, viewer.set_spectrogram_settings)
        folding = chooser(FEATURE_TITLES, features.viewed.name, features.view)
        periodicity = _chooser_for("method", lambda: viewer.tempogram_settings, viewer.set_tempogram_settings)
        self._detector = detector = _chooser_for("onsets", lambda: work.methods, work.set_methods, prefix="Onsets: ")
        docks = (
            Dock("Recordings", self.recordings, recordings.HELP),
            Dock("Waveform", self.waveform, waveform.HELP, extra=self.tuning),
            Dock("Spectrogram", self.spectrogram, spectrogram.HELP, choice=transform, settings=self._of_spectrogram),
            Dock("Feature", self.feature, self._explain_feature, choice=folding, settings=self._of_feature),
            Dock("Onsets", self.onsets, onsets.HELP, choice=detector, settings=self._of_onsets),
            Dock("Accents", self.accents, accents.HELP, settings=lambda: [(self.accents.look, self.accents.set_look)]),
            Dock("Tempogram", self.tempogram, tempogram.HELP, choice=periodicity, settings=self._of_tempogram),
            Dock("Matching Curve", self.curve, curve.HELP),
            Dock("Match Inspector", self.inspector, inspector.HELP),
            Dock("Self-Similarity", self.similarity, similarity.HELP, extra=self.any_key),
            Dock("Tempo and Loudness", self.shaping, shaping.HELP),
            Dock("Feature Curves", self.feature_curves, feature_curves.HELP, extra=menu_button("Features", compared)),
            Dock("Precision and Recall", self.precision, precision.HELP, extra=menu_button("Features", compared)),
            Dock("Hits", self.hits, hits.HELP, extra=actions.archive.scope_button),
            Dock("Rhythm", self.rhythm, rhythm.HELP),
            *self.annotation.docks,
            *self.groove.docks,
            *self.neighbours.docks,
        )
        self.docks = {dock.objectName(): dock for dock in docks}
        self.publish = PublishActions(app, self.docks)
        app.state.facts_changed.connect(self._name_recording)
        work.changed.connect(self._follow_onset_method)
        features.changed.connect(lambda: show_choice(folding, features.viewed.name))
        app.workspaces.changed.connect(lambda: show_choice(transform, viewer.spectrogram_settings.method))
        app.workspaces.changed.connect(lambda: show_choice(periodicity, viewer.tempogram_settings.method))

    def _name_recording(self) -> None:
        state, heading = self._app.state, self.docks["Waveform"].heading
        heading.setText(full_title_of(state.path, state.recording) if state.path else "Waveform")
        sound = f"{state.recording.sample_rate} Hz, {state.recording.channels} ch." if state.recording else ""
        heading.setToolTip(tooltip(printable(state.path), sound) if state.path else "")

    def _follow_onset_method(self) -> None:
        show_choice(self._detector, self._app.rhythm.methods.onsets)
        if button := self.docks["Onsets"].settings_button:
            button.setVisible(self._app.rhythm.methods.onsets in FRAME_MEASURES)

    def _explain_feature(self) -> str:
        kind = self._app.features.viewed.kind
        return f"{feature.HELP}\n\n{kind.title}: {kind.explanation}"

    def _of_spectrogram(self) -> list[Section]:
        viewer, panel = self._app.viewer, self.spectrogram
        return [(viewer.spectrogram_settings, viewer.set_spectrogram_settings), (panel.look, panel.set_look)]

    def _of_feature(self) -> list[Section]:
        features, panel = self._app.features, self.feature
        return [
            (features.viewed.settings, partial(features.set_settings, features.viewed.name)),
            (panel.look, panel.set_look),
        ]

    def _of_onsets(self) -> list[Section]:
        work = self._app.rhythm
        return [(work.methods.frame_settings(work.frame_settings) or work.frame_settings, work.set_frame_settings)]

    def _of_tempogram(self) -> list[Section]:
        viewer, panel = self._app.viewer, self.tempogram
        return [(viewer.tempogram_settings, viewer.set_tempogram_settings), (panel.look, panel.set_look)]


def _chooser_for(
    name: str, current: Callable[[], Settings], apply: Callable[[Any], None], prefix: str = ""
) -> QComboBox:
    choices = {value: prefix + label for value, label in (current().descriptions()[name].choices or {}).items()}
    return chooser(choices, getattr(current(), name), lambda value: apply(replace(current(), **{name: value})))
