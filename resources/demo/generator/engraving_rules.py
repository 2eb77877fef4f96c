"""What an engraver adds to the notes of a bar: ties that show the beat, beams, accidentals and changes of clef."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import groupby

from notation import Bar, Event, midi_key, spelling

_ORDER_OF_SHARPS = "FCGDAEB"
_EIGHTH = Fraction(1, 2)


def beat_of(meter: tuple[int, int]) -> Fraction:
    return Fraction(3, 2) if meter[1] == 8 else Fraction(1)


def tied_over_beats(bar: Bar, beat: Fraction) -> Iterator[Event]:
    """A syncopated note is written as two, so that the beat can be seen."""
    for event in bar:
        to_beat = -event.onset % beat
        if event.names and 0 < to_beat < event.length:
            yield replace(event, length=to_beat, starts_tie=True)
            yield replace(event, onset=event.onset + to_beat, length=event.length - to_beat, ends_tie=True)
        else:
            yield event


def beams(bar: Bar, beat: Fraction) -> dict[Event, list[str]]:
    """MusicXML's word for each beam of a note. Plain eighths in a simple meter are joined across the beats."""
    is_plain = beat == 1 and all(event.length >= _EIGHTH for event in bar)

    def group_of(event: Event) -> int | None:
        return None if not event.names or event.length >= 1 else 0 if is_plain else event.onset // beat

    found: dict[Event, list[str]] = {}
    for key, members in groupby(bar, group_of):
        group = list(members)
        if key is None or len(group) == 1:
            continue
        found |= {event: [word] for event, word in zip(group, _beam_over(len(group)), strict=True)}
        for are_sixteenths, shorter in groupby(group, lambda event: event.length < _EIGHTH):
            run = list(shorter)
            hook = "backward hook" if run[0].onset % _EIGHTH else "forward hook"
            if are_sixteenths:
                for event, word in zip(run, _beam_over(len(run)) if run[1:] else [hook], strict=True):
                    found[event].append(word)
    return found


def _beam_over(count: int) -> list[str]:
    return ["begin", *["continue"] * (count - 2), "end"]


def accidentals(events: Sequence[Event], recent: Sequence[Event], sharps: int) -> set[tuple[Fraction, str]]:
    """The onset and name of each note on a staff that needs a sign, or a reminder after the `recent` notes."""
    signed = set()
    in_force: dict[tuple[str, int], int] = {}
    latest = {letter: change for event in recent for letter, change, _ in map(spelling, event.names)}
    for event in sorted(events, key=lambda event: event.onset):
        if event.ends_tie:
            continue
        for name in event.names:
            letter, change, octave = spelling(name)
            expected = in_force.get((letter, octave), int(letter in _ORDER_OF_SHARPS[:sharps]))
            if change != expected or change != latest.get(letter, change):
                signed.add((event.onset, name))
            in_force[letter, octave] = change
        latest |= {letter: change for letter, change, _ in map(spelling, event.names)}
    return signed


def clef_for(events: Sequence[Event], usual: str) -> str:
    """A bar that lies wholly above the bass staff takes the treble clef."""
    lowest = min((midi_key(name) for event in events for name in event.names), default=0)
    return "G" if lowest >= midi_key("G4") else usual
