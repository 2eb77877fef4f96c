"""What happens inside the sound callback: changing voices without a click, volume, and keeping time."""

import time
from collections import deque

import numpy as np

from mirviewer.audio.chord_tones import ChordTones
from mirviewer.audio.clicks import Clicks
from mirviewer.audio.pitch_tone import PitchTone
from mirviewer.audio.streams import FADE_SECONDS, ramp
from mirviewer.audio.voice import Voice
from mirviewer.common.arrays import Floats

_ROOM_FOR_ADDED = 0.6


class Mixer:
    """Other threads only set `voice`, `volume`, `looping`, `clicks`, `chords` and `melody`; `fill` takes no lock."""

    def __init__(self) -> None:
        self.voice: Voice | None = None
        self.volume = 1.0
        self.looping = False
        self.clicks: Clicks | None = None
        self.chords: ChordTones | None = None
        self.melody: PitchTone | None = None
        self.last_filled_at = time.monotonic()
        self._sounding: Voice | None = None
        self._gain = 1.0
        # (voice, clock time at which a block's end is heard, that end's time in the recording)
        self._marks: deque[tuple[Voice, float, float]] = deque(maxlen=128)

    def fill(self, out: Floats, delay: float, rate: int) -> None:
        self.last_filled_at = time.monotonic()
        voice, added = self.voice, [each for each in (self.clicks, self.chords, self.melody) if each]
        if voice and voice.read(out, looping=self.looping, added=added):
            self._marks.append((voice, self.last_filled_at + delay + len(out) / rate, voice.time))
        if self._sounding and self._sounding is not voice:
            tail = np.zeros_like(out[: round(FADE_SECONDS * rate)])
            self._sounding.read(tail, looping=False)
            out[: len(tail)] += tail * ramp(len(tail))[::-1]
        self._sounding = voice
        volume = self.volume * (_ROOM_FOR_ADDED if added else 1)
        out *= volume if volume == self._gain else self._gain + (volume - self._gain) * ramp(len(out))
        self._gain = volume
        out.clip(-1, 1, out=out)

    def heard_time(self, voice: Voice) -> float:
        """The time in the recording that is leaving the loudspeaker now."""
        now = time.monotonic()
        for marked, heard_at, recording_time in self._marks.copy():
            if marked is voice and heard_at >= now:
                ahead = (heard_at - now) * voice.cue.speed
                return max(recording_time - ahead, min(voice.cue.start, recording_time))
        return voice.time

    def has_died_away(self, voice: Voice) -> bool:
        now = time.monotonic()
        return voice.finished and not any(marked is voice and at > now for marked, at, _ in self._marks.copy())
