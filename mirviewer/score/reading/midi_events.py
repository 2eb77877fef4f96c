"""The events of a standard MIDI file, read as leniently as players do.

mido refuses a whole file for one odd key signature or a padded track, and loses the time of meta events that it does
not know.
"""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from mirviewer.score.process import EngraverError
from mirviewer.score.reading.limits import check_counts

NOTE_OFF, NOTE_ON, CONTROL, BEND, SYSEX, META = 0x80, 0x90, 0xB0, 0xE0, 0xF0, 0xFF

_ESCAPE, _END_OF_TRACK = 0xF7, b"\x2f"
_DATA_BYTES = {0xC0: 1, 0xD0: 1, 0xF1: 1, 0xF3: 1} | dict.fromkeys((0xF4, 0xF5, 0xF6, *range(0xF8, 0xFF)), 0)
_CHUNK_NAME = re.compile(rb"[A-Za-z][\w ]{3}|\Z")


class Event(NamedTuple):
    tick: int
    track: int
    kind: int
    channel: int
    data: bytes  # of a meta event, its type comes first


@dataclass
class MidiFile:
    division: int  # ticks a quarter; if negative, frames a second and ticks a frame
    events: list[Event] = field(default_factory=list)  # track after track
    track_ends: list[int] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def midi_file(data: bytes) -> MidiFile:
    if len(data) < 14 or b"MTrk" not in data:
        raise EngraverError("its MIDI data are damaged (they end early)")
    form, declared, division = struct.unpack_from(">HHh", data, 8)
    file, notes = MidiFile(division), 0
    for track, body in enumerate(_tracks(data)):
        tick = file.track_ends[-1] if form == 2 and track else 0  # there the tracks follow each other
        try:
            for event in _events(body, track, tick):
                file.events.append(event)
                tick = event.tick
                if event.kind == NOTE_ON:
                    check_counts(notes=(notes := notes + 1))
        except (IndexError, ValueError):
            file.faults.append(f"track {track + 1} is damaged or cut off, and is read only as far as that")
        file.track_ends.append(tick)
    if len(file.track_ends) < declared:
        file.faults.append(f"only {len(file.track_ends)} of its {declared} tracks are there")
    return file


def _tracks(data: bytes) -> Iterator[bytes]:
    """Other chunks are passed over. A length that leads to no chunk is wrong."""
    start = data.find(b"MTrk")
    while start >= 0:
        end = start + 8 + int.from_bytes(data[start + 4 : start + 8])
        if end > len(data) or not _CHUNK_NAME.match(data, end):
            end = data.find(b"MTrk", start + 8) % (len(data) + 1)
        yield data[start + 8 : end]
        start = data.find(b"MTrk", end)


def _events(body: bytes, track: int, tick: int) -> Iterator[Event]:
    """Raises IndexError where it is cut off, and ValueError where it makes no sense."""
    at = running = 0
    while at < len(body):
        delta, at = _quantity(body, at)
        tick, status = tick + delta, body[at]
        at += status >> 7
        if status < NOTE_OFF and not (status := running):
            raise ValueError("data without a status")
        if status in (META, SYSEX, _ESCAPE):
            name = body[at : at + 1] if status == META else b""
            if name == _END_OF_TRACK:
                yield Event(tick, track, META, 0, name)
                return
            size, at = _quantity(body, at + len(name))
            kind, data = status, name + body[at : at + size]
        else:
            running, kind = (status, status & 0xF0) if status < SYSEX else (running, status)
            size = _DATA_BYTES.get(kind, 2)
            data = body[at : at + size]
            data = data if data.isascii() else bytes(min(each, 127) for each in data)
        if (at := at + size) > len(body):
            raise IndexError
        yield Event(tick, track, NOTE_OFF if kind == NOTE_ON and not data[1] else kind, status & 0x0F, data)


def _quantity(body: bytes, at: int) -> tuple[int, int]:
    value = 0
    for place in range(at, at + 5):
        value = value << 7 | body[place] & 0x7F
        if body[place] < 0x80:
            return value, place + 1
    raise ValueError("a number without an end")
