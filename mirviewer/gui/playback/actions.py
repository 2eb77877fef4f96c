"""What the user can ask for in playing."""

from functools import partial

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from mirviewer.gui.base.icons import icon
from mirviewer.gui.context import AppContext
from mirviewer.gui.playback.transport import SPEEDS
from mirviewer.gui.widgets.buttons import make_action

_SKIP_SECONDS = 5


class PlaybackActions(QObject):
    def __init__(self, window: QWidget, app: AppContext) -> None:
        super().__init__(window)
        self._app, state, transport, make = app, app.state, app.transport, partial(make_action, self)
        self.play = make("&Play", transport.toggle, "Space")
        self.loop: QAction = make(
            "&Loop", lambda: transport.set_looping(self.loop.isChecked()), "L", checked=transport.player.mixer.looping
        )
        self.skips = [
            make("Go to the &Start", lambda: transport.skip(-state.playhead), "Home"),
            make("Go to the &End", lambda: transport.skip(state.duration), "End"),
            make(f"&Back {_SKIP_SECONDS} Seconds", partial(transport.skip, -_SKIP_SECONDS), "Shift+Left"),
            make(f"&Forward {_SKIP_SECONDS} Seconds", partial(transport.skip, _SKIP_SECONDS), "Shift+Right"),
        ]
        self.slower = make("Slo&wer", partial(self._step_speed, -1), ",")
        self.faster = make("F&aster", partial(self._step_speed, 1), ".")
        self.follow: QAction = make(
            "Follow the Play&head", lambda: transport.set_follows(self.follow.isChecked()), checked=transport.follows
        )
        self.loop.setIcon(icon("loop"))
        self._play_icons = (icon("play"), icon("pause"))
        for signal in (state.shown_changed, state.playing_changed, transport.sounding_changed):
            signal.connect(self._update)
        self._update()

    def _update(self) -> None:
        state = self._app.state
        is_heard = state.playing or self._app.transport.is_sounding
        for action in self.skips:
            action.setEnabled(state.path is not None)
        self.play.setEnabled(state.path is not None or is_heard)
        self.play.setText("&Pause" if is_heard else "&Play")
        self.play.setToolTip(f"{'Pause' if is_heard else 'Play'} (Space)")
        self.play.setIcon(self._play_icons[is_heard])

    def _step_speed(self, steps: int) -> None:
        speeds, transport = list(SPEEDS), self._app.transport
        transport.set_speed(speeds[max(0, min(speeds.index(transport.speed) + steps, len(speeds) - 1))])
