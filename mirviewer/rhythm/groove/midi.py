"""Drum hits and patterns as General MIDI."""

from collections.abc import Iterable
from itertools import pairwise

import mido
import numpy as np

from mirviewer.common.arrays import Doubles, Integers
from mirviewer.rhythm.grids import typical_bpm
from mirviewer.rhythm.groove.drummer import PATTERN_STRENGTH
from mirviewer.rhythm.groove.kit import INSTRUMENTS, Drums
from mirviewer.rhythm.groove.pattern import Pattern
from mirviewer.rhythm.results import Beats

_TICKS_PER_BEAT = 960
_NOTE_TICKS = _TICKS_PER_BEAT // 16
_DRUM_CHANNEL = 9
_SOFTEST_VELOCITY = 30
_DEFAULT_BPM = 120
_MOST_BEATS_PER_BAR = 255

_Event = tuple[int, "mido.Message | mido.MetaMessage"]


def hits_as_midi(drums: Drums, beats: Beats, start: float = 0.0) -> mido.MidiFile:
    """As played, from the time `start`. The tempo follows the beats, so a sequencer's bars are the music's."""
    hits = drums.hits()
    end = max((time for time, _, _ in hits), default=start)
    period = 60 / (typical_bpm(beats.times) or _DEFAULT_BPM)
    times = np.append(start, beats.times[(beats.times > start + period / 4) & (beats.times < end + period)])
    times = np.append(times, times[-1] + period * (max(end - times[-1], 0) // period + 1))
    counts = np.rint(np.diff(times) / period).clip(min=1).astype(np.int64)
    ticks = _TICKS_PER_BEAT * np.append(0, np.cumsum(counts))
    tempi = [(int(tick), _tempo(length)) for tick, length in zip(ticks[:-1], np.diff(times) / counts, strict=True)]
    places = np.rint(np.interp([time for time, _, _ in hits], times, ticks)).astype(np.int64).tolist()
    notes = [(tick, instrument, strength) for tick, (_, instrument, strength) in zip(places, hits, strict=True)]
    return _file([*_signatures(times, ticks, beats.downbeats), *tempi], notes, int(ticks[-1]))


def pattern_as_midi(pattern: Pattern) -> mido.MidiFile:
    """Once through, exactly on the grid and without variations: a loop."""
    step = _TICKS_PER_BEAT // pattern.steps_per_beat
    cells = np.argwhere(pattern.fold.core).tolist()
    notes = [(column * step, pattern.fold.instruments[row], PATTERN_STRENGTH) for row, column in cells]
    return _file([(0, _signature(pattern.beats_per_bar)), (0, _tempo(60 / pattern.bpm))], notes, pattern.length * step)


def _signatures(times: Doubles, ticks: Integers, downbeats: Doubles) -> list[_Event]:
    """One wherever the length of the bars changes. What comes before the first downbeat is a bar of its own."""
    events: list[_Event] = []
    for first, last in pairwise([0, *ticks[1:][np.isin(times[1:], downbeats)].tolist()]):
        signature = _signature(min((last - first) // _TICKS_PER_BEAT, _MOST_BEATS_PER_BAR))
        if not events or signature != events[-1][1]:
            events.append((first, signature))
    return events


def _signature(beats_per_bar: int) -> mido.MetaMessage:
    return mido.MetaMessage("time_signature", numerator=beats_per_bar, denominator=4)


def _tempo(beat_seconds: float) -> mido.MetaMessage:
    return mido.MetaMessage("set_tempo", tempo=round(1e6 * beat_seconds))


def _file(setup: list[_Event], notes: Iterable[tuple[int, str, float]], end: int) -> mido.MidiFile:
    events = [(0, mido.MetaMessage("track_name", name="Drums")), *setup]
    for tick, instrument, strength in notes:
        key = {"channel": _DRUM_CHANNEL, "note": INSTRUMENTS[instrument].midi_note}
        velocity = round(_SOFTEST_VELOCITY + (127 - _SOFTEST_VELOCITY) * strength)
        events.append((tick, mido.Message("note_on", velocity=velocity, **key)))
        events.append((tick + _NOTE_TICKS, mido.Message("note_off", **key)))
    track, previous = mido.MidiTrack(), 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        message.time, previous = tick - previous, tick
        track.append(message)
    track.append(mido.MetaMessage("end_of_track", time=max(0, end - previous)))
    return mido.MidiFile(type=0, ticks_per_beat=_TICKS_PER_BEAT, tracks=[track])
