"""A small text notation for music, checked bar by bar.

A voice is a row of events with `|` between bars:

    D5:4 G4:8 A4 B4 C5 | G3+B3+D4:2. | r:4 C5^B4 E5~ | E5:2.

    F#4, Bb3   a pitch (C4 is middle C); `r` is a rest; `kick`, `snare` and so on are drums
    :4, :8.    a note value, here a quarter and a dotted eighth; it holds until the next one is given
    G3+B3      a chord
    C5^B4      C5 with a mordent or short trill to B4
    E5~        tied to the next event
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

_EVENT = re.compile(r"(?P<pitches>[\w#+]+)(\^(?P<neighbour>[\w#]+))?(:(?P<value>[1-9]\d*)(?P<dot>\.)?)?(?P<tie>~)?")
_PITCH = re.compile(r"(?P<letter>[A-G])(?P<accidental>[#b]?)(?P<octave>\d)")
_LETTERS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_ACCIDENTALS = {"": 0, "#": 1, "b": -1}
_DRUM_KEYS = {"kick": 36, "snare": 38, "hat": 42, "floor": 43, "low": 45, "open": 46, "high": 48, "crash": 49}


@dataclass(frozen=True)
class Note:
    """A note or a chord. Times are in quarter notes, pitches are MIDI keys."""

    onset: Fraction
    length: Fraction
    pitches: tuple[int, ...]
    ornament_neighbour: int | None = None


@dataclass(frozen=True)
class Event:
    """A note, a chord or a rest as it is written. Times are in quarter notes from the bar line."""

    onset: Fraction
    length: Fraction
    names: tuple[str, ...]  # none for a rest
    ornament_neighbour: str | None = None
    starts_tie: bool = False
    ends_tie: bool = False


Bar = tuple[Event, ...]


@dataclass(frozen=True)
class Phrase:
    """Whole bars that a player shapes as one arch. Times are in quarter notes."""

    bar_length: Fraction
    length: Fraction
    voices: Mapping[str, tuple[Note, ...]]
    written: Mapping[str, tuple[Bar, ...]]


def parse_phrase(meter: str, **texts: str) -> Phrase:
    """Parse named voices that sound together, in a meter such as "3/4"."""
    bar_length = 4 * Fraction(meter)
    bar_counts = {name: len(text.split("|")) for name, text in texts.items()}
    if len(set(bar_counts.values())) != 1:
        raise ValueError(f"the voices differ in their number of bars: {bar_counts}")
    written = {name: tuple(_parse_voice(text, bar_length)) for name, text in texts.items()}
    voices = {name: _sounding_notes(bars, bar_length) for name, bars in written.items()}
    return Phrase(bar_length, bar_length * max(bar_counts.values()), voices, written)


def _parse_voice(text: str, bar_length: Fraction) -> Iterator[Bar]:
    length = Fraction(1)
    held: tuple[str, ...] = ()
    for bar_number, bar in enumerate(text.split("|"), start=1):
        events, position = [], Fraction(0)
        for token in bar.split():
            event = _EVENT.fullmatch(token)
            if event is None:
                raise ValueError(f"cannot read {token!r} in bar {bar_number}")
            if event["value"]:
                length = Fraction(6 if event["dot"] else 4, int(event["value"]))
            names = () if event["pitches"] == "r" else tuple(event["pitches"].split("+"))
            if held and names != held:
                raise ValueError(f"the tie to {token!r} in bar {bar_number} joins different pitches")
            events.append(Event(position, length, names, event["neighbour"], bool(names and event["tie"]), bool(held)))
            held = names if event["tie"] else ()
            position += length
        if position != bar_length:
            raise ValueError(f"bar {bar_number} does not hold {bar_length} quarter notes: {bar.strip()!r}")
        yield tuple(events)


def _sounding_notes(bars: tuple[Bar, ...], bar_length: Fraction) -> tuple[Note, ...]:
    notes: list[Note] = []
    for index, bar in enumerate(bars):
        for event in bar:
            if event.ends_tie:
                notes[-1] = replace(notes[-1], length=notes[-1].length + event.length)
            elif event.names:
                neighbour = midi_key(event.ornament_neighbour) if event.ornament_neighbour else None
                pitches = tuple(map(midi_key, event.names))
                notes.append(Note(index * bar_length + event.onset, event.length, pitches, neighbour))
    return tuple(notes)


def midi_key(name: str) -> int:
    if name in _DRUM_KEYS:
        return _DRUM_KEYS[name]
    letter, alteration, octave = spelling(name)
    return 12 * (octave + 1) + _LETTERS[letter] + alteration


def spelling(name: str) -> tuple[str, int, int]:
    """The letter, the alteration in semitones and the octave."""
    pitch = _PITCH.fullmatch(name)
    if pitch is None:
        raise ValueError(f"{name!r} is neither a pitch nor a drum")
    return pitch["letter"], _ACCIDENTALS[pitch["accidental"]], int(pitch["octave"])
