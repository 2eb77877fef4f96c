"""Writing a performance as a General MIDI file."""

import math
from collections.abc import Iterator
from pathlib import Path

import mido
from performance import Part, Performance, PlayedNote

_TICKS_PER_QUARTER = 500
_TICKS_PER_SECOND = 2 * _TICKS_PER_QUARTER  # MIDI's default tempo is two quarter notes a second
_DRUM_CHANNEL = 9
_PAN_CONTROL, _REVERB_CONTROL = 10, 91
_REVERB_SEND, _DRUM_REVERB_SEND = 64, 24
_BEND_STEPS_PER_SEMITONE = 4096
_BEND_SECONDS, _SWELL_SECONDS, _SHORTEST_VIBRATO_SECONDS = 0.005, 0.1, 0.5
_TAIL_SECONDS = 5.0  # the synthesizer stops with the file, so leave time for the sound to die away


def write_midi(performance: Performance, path: Path) -> None:
    """Write one track, in which each pitched part has a channel of its own."""
    events: list[tuple[float, mido.Message]] = []
    for index, (part, notes) in enumerate(performance.notes.items()):
        channel = _DRUM_CHANNEL if part.program is None else index
        events += [(0.0, message) for message in _channel_setup(part, channel, performance.tuning_hz)]
        for note in notes:
            events += [(time, _bend(channel, performance.tuning_hz, cents)) for time, cents in _bending(part, note)]
            events.append(
                (note.start, mido.Message("note_on", channel=channel, note=note.pitch, velocity=note.velocity))
            )
            if part.program is not None:  # drums ring out by themselves
                events.append((note.end, mido.Message("note_off", channel=channel, note=note.pitch)))

    track = mido.MidiTrack()
    previous_tick = 0
    for seconds, message in sorted(events, key=lambda event: event[0]):
        tick = round(seconds * _TICKS_PER_SECOND)
        track.append(message.copy(time=tick - previous_tick))
        previous_tick = tick
    track.append(mido.MetaMessage("end_of_track", time=round(_TAIL_SECONDS * _TICKS_PER_SECOND)))
    mido.MidiFile(type=0, ticks_per_beat=_TICKS_PER_QUARTER, tracks=[track]).save(path)


def _channel_setup(part: Part, channel: int, tuning_hz: float) -> Iterator[mido.Message]:
    if part.program is None:
        yield mido.Message("control_change", channel=channel, control=_REVERB_CONTROL, value=_DRUM_REVERB_SEND)
        return
    yield mido.Message("program_change", channel=channel, program=part.program)
    yield mido.Message("control_change", channel=channel, control=_REVERB_CONTROL, value=_REVERB_SEND)
    yield mido.Message("control_change", channel=channel, control=_PAN_CONTROL, value=round(64 + 63 * part.pan))
    yield _bend(channel, tuning_hz)


def _bend(channel: int, tuning_hz: float, cents: float = 0) -> mido.Message:
    semitones = 12 * math.log2(tuning_hz / 440) + cents / 100
    return mido.Message("pitchwheel", channel=channel, pitch=round(semitones * _BEND_STEPS_PER_SEMITONE))


def _bending(part: Part, note: PlayedNote) -> Iterator[tuple[float, float]]:
    """Times and cents."""
    if part.vibrato:
        (hz, width), length = part.vibrato, note.end - note.start
        for step in range(int(length / _BEND_SECONDS)):
            age = step * _BEND_SECONDS
            swing = width * min(1, age / _SWELL_SECONDS) * (length > _SHORTEST_VIBRATO_SECONDS)
            yield (
                note.start + age,
                dict(part.leanings).get(note.pitch % 12, 0) + swing * math.sin(2 * math.pi * hz * age),
            )
