"""The Rhythm layout's docks and menu."""

from collections.abc import Mapping

from mirviewer.gui.commands import Commands
from mirviewer.gui.context import AppContext
from mirviewer.gui.layout import LayoutView
from mirviewer.gui.layouts.rhythm import accents, onsets, summary
from mirviewer.gui.layouts.rhythm.groove.docks import GrooveDocks
from mirviewer.gui.widgets.dock import Dock
from mirviewer.gui.widgets.menus import submenu
from mirviewer.gui.widgets.settings_form import Section, title_chooser
from mirviewer.rhythm.methods import FRAME_MEASURES


class RhythmView(LayoutView):
    def __init__(self, app: AppContext, commands: Commands, shared: Mapping[str, Dock]) -> None:
        super().__init__(app, commands, shared)
        beats, picture = app.beats, accents.AccentPanel(app)
        method = title_chooser("onsets", lambda: beats.methods, beats.set_methods, beats.changed, prefix="Onsets: ")
        self._onsets = Dock("Onsets", onsets.OnsetPanel(app), onsets.HELP, choice=method, settings=self._onset_settings)
        self.groove = GrooveDocks(self, self.window, app)
        self.docks = (
            *self.groove.docks,
            self._onsets,
            Dock("Accents", picture, accents.HELP, settings=lambda: [(picture.look, picture.set_look)]),
            Dock("Rhythm", summary.RhythmPanel(app, commands.beats), summary.HELP),
        )
        beat_menu = submenu(self.window, "Correct the &Beats", commands.beats.corrections)
        onset_menu = submenu(self.window, "O&nsets", [commands.beats.fit, commands.beats.clear_onsets])
        self.menu = (
            [commands.beats.clicks],
            [beat_menu, onset_menu, submenu(self.window, "Dr&ums", *self.groove.actions.menu_groups)],
        )
        beats.changed.connect(self._update)
        self._update()

    def set_active(self, active: bool) -> None:
        self.groove.set_active(active)
        self._update()
        if not active:
            self.app.set_sound_part(None)
            self.app.beats.set_clicks("")

    def arranged(self) -> None:
        self.groove.arranged()

    def _update(self) -> None:
        if button := self._onsets.settings_button:
            button.setVisible(self.app.beats.methods.onsets in FRAME_MEASURES)

    def _onset_settings(self) -> list[Section]:
        beats = self.app.beats
        return [(beats.methods.frame_settings(beats.frame_settings) or beats.frame_settings, beats.set_frame_settings)]
