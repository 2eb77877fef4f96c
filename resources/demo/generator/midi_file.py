"""Writing a performance as a General MIDI file."""

import math
from collections.abc import Iterator
from pathlib import Path

import mido
from performance import Part, Performance

_TICKS_PER_QUARTER = 500
_TICKS_PER_SECOND = 2 * _TICKS_PER_QUARTER  # MIDI's default tempo is two quarter notes a second
_DRUM_CHANNEL = 9
_PAN_CONTROL, _REVERB_CONTROL = 10, 91
_REVERB_SEND, _DRUM_REVERB_SEND = 64, 24
_BEND_STEPS_PER_SEMITONE = 4096
_TAIL_SECONDS = 5.0  # the synthesizer stops with the file, so leave time for the sound to die away


def write_midi(performance: Performance, path: Path) -> None:
    """Write one track, in which each pitched part has a channel of its own."""
    events: list[tuple[float, mido.Message]] = []
    for index, (part, notes) in enumerate(performance.notes.items()):
        channel = _DRUM_CHANNEL if part.program is None else index
        events += [(0.0, message) for message in _channel_setup(part, channel, performance.tuning_hz)]
        for note in notes:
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
    detuning_semitones = 12 * math.log2(tuning_hz / 440)
    yield mido.Message("program_change", channel=channel, program=part.program)
    yield mido.Message("control_change", channel=channel, control=_REVERB_CONTROL, value=_REVERB_SEND)
    yield mido.Message("control_change", channel=channel, control=_PAN_CONTROL, value=round(64 + 63 * part.pan))
    yield mido.Message("pitchwheel", channel=channel, pitch=round(detuning_semitones * _BEND_STEPS_PER_SEMITONE))
