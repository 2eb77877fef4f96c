"""Playing the shown recording, and moving the playhead with it."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from mirviewer.audio.duet import Duet
from mirviewer.audio.player import Player
from mirviewer.audio.voice import Cue, Effect, Rendition
from mirviewer.common.errors import MirviewerError
from mirviewer.gui.base.preferences import Preferences
from mirviewer.gui.base.state import State

SPEEDS = {percent / 100: f"{percent} %" for percent in (25, 35, 50, 65, 75, 85, 100, 125, 150, 200)}

_TICK_MS = 25
# An open device starts at once, but keeps other programs from it and the computer from sleeping.
_IDLE_DEVICE_MS = 120_000
_EDGE_SECONDS = 0.02


class Transport(QObject):
    speed_changed = Signal()
    sounding_changed = Signal()

    def __init__(self, state: State, player: Player, preferences: Preferences) -> None:
        super().__init__()
        self.player = player
        self.follows = preferences.get("playback/follow", True)
        self.device = preferences.get("playback/device", "")
        self.volume = 0
        self.effect: Effect | None = None
        self.duet: Duet | None = None
        self.rendition: Rendition | None = None
        self.speed = 1.0
        self.is_sounding = False  # a file that is not shown
        self._complaint = ""
        self._state, self._preferences = state, preferences
        self._cue: Cue | None = None
        self._tick = QTimer(self, interval=_TICK_MS, timerType=Qt.TimerType.PreciseTimer)
        self._tick.timeout.connect(self._advance)
        self._idle = QTimer(self, interval=_IDLE_DEVICE_MS, singleShot=True)
        self._idle.timeout.connect(player.release_device)
        state.shown_changed.connect(self.pause)
        player.choose_device(self.device or None)
        self.set_volume(preferences.get("playback/volume", 100))

    def toggle(self) -> None:
        if self._state.playing or self.is_sounding:
            self.pause()
        else:
            self.play()

    def play_span(self, start: float, end: float) -> None:
        """Without selecting it."""
        if path := self._state.path:
            self._state.set_playhead(start)
            self._start(Cue(path, start, end, start))

    def play(self) -> None:
        """From the playhead. Within the selection, playback ends or loops at the selection's end."""
        state = self._state
        if state.path is None:
            return
        if state.selection and state.selection[0] <= state.playhead < state.selection[1] - _EDGE_SECONDS:
            self._start(Cue(state.path, state.playhead, state.selection[1], state.selection[0]))
        else:
            at_the_end = 0 < state.duration <= state.playhead + _EDGE_SECONDS
            self._start(Cue(state.path, 0 if at_the_end else state.playhead))

    def _start(self, cue: Cue) -> None:
        state, self._cue = self._state, cue
        self.player.play(
            replace(self._cue, effect=self.effect, speed=self.speed, duet=self.duet, rendition=self.rendition)
        )
        if not state.view[0] <= state.playhead <= state.view[1]:
            self._turn_page()
        self._idle.stop()
        self._tick.start()
        self._set_sounding(False)
        state.set_playing(True)

    def sound(self, path: Path) -> None:
        """A short file that is not shown, such as a motif's tone."""
        self.pause()
        self.player.play(Cue(path, 0))
        self._idle.stop()
        self._tick.start()
        self._set_sounding(True)

    def pause(self) -> None:
        if self._state.playing or self.is_sounding:
            self.player.stop()
            self._tick.stop()
            self._idle.start()
            self._set_sounding(False)
            self._state.set_playing(False)

    def seek(self, time: float) -> None:
        self._state.set_playhead(time)
        if self._state.playing:
            self.play()

    def skip(self, seconds: float) -> None:
        self.seek(self._state.playhead + seconds)
        if not self._state.view[0] <= self._state.playhead <= self._state.view[1]:
            self._turn_page()

    def prepare(self) -> None:
        if not (self._state.playing or self.is_sounding):
            self.player.prepare()
            self._idle.start()

    def set_looping(self, looping: bool) -> None:
        self.player.mixer.looping = looping

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.speed_changed.emit()
        self.seek(self._state.playhead)

    def set_follows(self, follows: bool) -> None:
        self.follows = follows
        self._preferences.set("playback/follow", follows)

    def set_volume(self, percent: int) -> None:
        self.volume = max(0, min(percent, 100))
        self.player.mixer.volume = (self.volume / 100) ** 2  # closer to loudness than a straight line
        self._preferences.set("playback/volume", self.volume)

    def choose_device(self, name: str) -> None:
        """An empty name is the system's default."""
        self.device = name
        self._preferences.set("playback/device", name)
        self.player.choose_device(name or None)
        if self._state.playing:
            self.play()

    def close(self) -> None:
        self._tick.stop()
        self._idle.stop()
        self.player.close()

    def _set_sounding(self, is_sounding: bool) -> None:
        self.is_sounding = is_sounding
        self.sounding_changed.emit()

    def _advance(self) -> None:
        state = self._state
        try:
            time = self.player.poll()
        except MirviewerError as error:
            self.pause()
            self._complaint = str(error)
            state.noticed.emit(self._complaint)
            return
        if not state.playing:  # it is a `sound`
            if time is None:
                self.pause()
            return
        if time is None:
            self.pause()
            state.set_playhead(self._cue.loop_start if self._cue else 0)
            return
        if self._complaint and self._cue and time != self._cue.start:
            state.notice_withdrawn.emit(self._complaint)
            self._complaint = ""
        # A user who has scrolled away from the playhead is left in peace.
        was_in_view = state.view[0] <= state.playhead <= state.view[1]
        state.set_playhead(time)
        if was_in_view and not state.view[0] <= state.playhead <= state.view[1]:
            self._turn_page()

    def _turn_page(self) -> None:
        start, end = self._state.view
        if self.follows:
            self._state.scroll(self._state.playhead - 0.05 * (end - start) - start)
