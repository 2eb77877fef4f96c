"""A standard MIDI file as a score. Its bars come from its time signatures, and mean little if it was played freely."""

from bisect import bisect_right
from collections import defaultdict, deque
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from mirviewer.score.model import SAME_PLACE, USUAL_TEMPO, Measure, Score, TimeSignature
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.builder import Note, ScoreBuilder, staff_names
from mirviewer.score.reading.limits import check_counts, check_length
from mirviewer.score.reading.midi_channels import Port
from mirviewer.score.reading.midi_events import BEND, CONTROL, META, NOTE_OFF, NOTE_ON, SYSEX, Event, midi_file

_NAME, _PORT, _TEMPO, _METER = 0x03, 0x21, 0x51, 0x58  # meta events
_SILENCERS = (120, 123, 124, 125, 126, 127)  # controllers: all sound off, all notes off, and the changes of mode
_SETTLED_BARS = 3


class _Key(NamedTuple):
    track: int
    channel: int
    number: int


class _Stroke(NamedTuple):
    tick: int
    pitch: int | None  # None where the key is released


def read_midi(data: bytes) -> Score:
    """Without its path and fingerprint."""
    file = midi_file(data)
    division: float = file.division
    if file.division < 0:
        division = -(file.division >> 8) * (file.division & 0xFF) * 60 / USUAL_TEMPO
    if not division:
        raise EngraverError("its MIDI data are damaged (a beat has no ticks)")
    # At one tick, what any track sets holds for the notes of all.
    player = _Player(sorted(file.events, key=lambda each: (each.tick, each.kind in (NOTE_ON, NOTE_OFF))))
    parts = sorted(dict.fromkeys(key[:2] for key in player.strokes), key=lambda each: each[0])
    check_counts(staves=len(parts))
    contents = ScoreBuilder(staff_names([(player.names.get(track, ""), 1) for track, _ in parts]))
    doubts = [(tick, "pitch bends are passed over") for tick in player.bends]
    for key, strokes in player.strokes.items():
        staff, silences = parts.index(key[:2]), player.silences[player.port_of(key.track), key.channel]
        for start, release, pitch in _in_turn(strokes) or _one_at_a_time(strokes):
            silence = bisect_right(silences, start)
            ends = [*silences[silence : silence + 1], *([] if release is None else [release])]
            if not ends:
                doubts.append((start, "notes that are never released last to the end of their track"))
            end = min(ends, default=file.track_ends[key.track])
            contents.notes.append(Note(start / division, end / division, pitch, staff))
    meters = {0.0: TimeSignature()} | {tick / division: each for tick, each in player.meters.items()}
    tempi = {tick / division: each for tick, each in player.tempi.items() if file.division > 0}
    contents.measures = _measures(meters, {0.0: USUAL_TEMPO} | tempi, max([1.0, *(e.end for e in contents.notes)]))
    contents.has_tempo, starts = bool(tempi), [each.start for each in contents.measures]
    for fault in file.faults:
        contents.omissions.add(fault)
    for tick, doubt in doubts:
        contents.omissions.add(doubt, bisect_right(starts, tick / division) - 1)
    return replace(contents.score(), note_ids=())


class _Player:
    """Takes the events in the order of time, and keeps what they mean by ticks."""

    def __init__(self, events: list[Event]) -> None:
        self.names: dict[int, str] = {}
        self.meters: dict[int, TimeSignature] = {}
        self.tempi: dict[int, float] = {}
        self.strokes: dict[_Key, list[_Stroke]] = {}
        self.silences: dict[tuple[Port, int], list[int]] = defaultdict(list)
        self.bends: list[int] = []  # that reach another note
        self._ports: dict[int, Port] = defaultdict(Port)
        self._port_numbers: dict[int, int] = {}
        for event in events:
            self._take(*event)

    def port_of(self, track: int) -> Port:
        return self._ports[self._port_numbers.get(track, 0)]

    def _take(self, tick: int, track: int, kind: int, number: int, data: bytes) -> None:
        port = self.port_of(track)
        channel = port.channels[number]
        if kind == NOTE_ON and not channel.is_drums:
            stroke = _Stroke(tick, data[0] + port.semitones(number))
            self.strokes.setdefault(_Key(track, number, data[0]), []).append(stroke)
        elif kind == NOTE_OFF and (key := _Key(track, number, data[0])) in self.strokes:
            self.strokes[key].append(_Stroke(tick, None))
        elif kind == CONTROL and data[0] in _SILENCERS:
            self.silences[port, number].append(tick)
        elif kind == CONTROL:
            port.control(number, data[0], data[1])
        elif kind == BEND and not channel.is_drums and abs(data[1] - 64) * channel.bend_range > 32:
            self.bends.append(tick)
        elif kind == SYSEX:
            port.exclusive(data)
        elif kind == META and len(data) > 1:
            self._take_meta(tick, track, data[0], data[1:])

    def _take_meta(self, tick: int, track: int, name: int, value: bytes) -> None:
        if name == _NAME:
            self.names.setdefault(track, " ".join(value.decode("latin-1").replace("\0", " ").split()))
        elif name == _PORT:
            self._port_numbers[track] = value[0]
        elif name == _TEMPO and (microseconds := int.from_bytes(value[:3])):
            self.tempi[tick] = 6e7 / microseconds
        elif name == _METER and len(value) > 1 and value[0] and value[1] <= 6:
            self.meters[tick] = TimeSignature(value[0], 2 ** value[1])


def _in_turn(strokes: list[_Stroke]) -> list[tuple[int, int | None, int]]:
    """Start, release and pitch, where voices share a key and each releases it. Nothing if one fails to."""
    held: deque[tuple[int, int]] = deque()
    notes: list[tuple[int, int | None, int]] = []
    for tick, pitch in strokes:
        if pitch is not None:
            held.append((tick, pitch))
        elif held:
            start, sounding = held.popleft()
            notes.append((start, tick, sounding))
    return [] if held else notes


def _one_at_a_time(strokes: list[_Stroke]) -> list[tuple[int, int | None, int]]:
    """As on a keyboard: a note ends when its key is next released or struck."""
    ticks = sorted({each.tick for each in strokes})
    following = dict(zip(ticks, [*ticks[1:], None], strict=True))
    return [(tick, following[tick], pitch) for tick, pitch in dict.fromkeys(strokes) if pitch is not None]


def _measures(meters: dict[float, TimeSignature], tempi: dict[float, float], end: float) -> list[Measure]:
    places = np.array([*sorted(tempi), max(end, *tempi) + 2000])
    minutes = np.append(0, np.cumsum(np.diff(places) / [tempi[each] for each in sorted(tempi)]))
    check_length(quarters=end, seconds=60 * float(np.interp(end, places, minutes)))
    spans: list[tuple[float, float, TimeSignature]] = []
    changes = sorted(each for each in meters if each < end)
    for start, stop, meter in zip(changes, [*changes[1:], np.inf], map(meters.__getitem__, changes), strict=True):
        while start < min(stop, end) - SAME_PLACE:
            check_counts(measures=len(spans))
            spans.append((start, min(meter.quarters, stop - start), meter))
            start += spans[-1][1]
    passed = np.diff(np.interp([0, *(start + length for start, length, _ in spans)], places, minutes)).tolist()
    measures = [Measure("", *span, tempo=span[1] / time) for span, time in zip(spans, passed, strict=True)]
    if _begins_with_upbeat(measures):
        measures[0] = replace(measures[0], meter=measures[1].meter)
    return measures


def _begins_with_upbeat(measures: list[Measure]) -> bool:
    """Notation programs write one as a short bar in a meter of its own. Where meters keep changing, it is a bar."""
    if len(measures) < 2 or measures[0].meter.quarters >= measures[1].meter.quarters:
        return False
    first, meter = measures[0].meter, measures[1].meter
    settled = sum(1 for _ in takewhile(lambda each: each.meter == meter, measures[1:]))
    is_settled = settled >= min(_SETTLED_BARS, len(measures) - 1)
    return first.quarters < meter.quarters / 2 or (is_settled and first.quarters < 4)
