"""What an incipit consists of."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

# In quarters.
VALUES = {digit: Fraction(16, 2**index) for index, digit in enumerate("0912486357")}
ACCIDENTALS = {"xx": 2, "x": 1, "n": 0, "b": -1, "bb": -2}


class Value(NamedTuple):
    digit: str = "4"
    dots: int = 0

    @property
    def quarters(self) -> Fraction:
        return VALUES[self.digit] * (2 - Fraction(1, 2**self.dots))


@dataclass(eq=False)
class Head:
    step: str
    octave: int
    alteration: int
    is_marked: bool  # with an accidental
    tied_from: "Head | None" = None


@dataclass(eq=False)
class Group:
    """What stands in round brackets: `count` notes in the time of `time`."""

    total: Fraction | None = None  # in quarters, if it is stated
    count: int = 0
    time: int = 0


@dataclass(eq=False)
class Event:
    """A note, a chord, or without heads a rest; or else a `change`, such as "%F-4" or "$bB"."""

    heads: list[Head] = field(default_factory=list)
    value: Value = field(default_factory=Value)
    change: str = ""
    grace: str = ""  # "g", "q" or "qq"
    beams: tuple[int, ...] = ()  # a number for each that it is under, the outer first
    group: Group | None = None
    is_neume: bool = False
    has_trill: bool = False
    has_fermata: bool = False


@dataclass
class Bar:
    events: list[Event] = field(default_factory=list)
    key: str | None = None  # if it changes at the start
    meter: str | None = None
    silent_bars: int = 0
    line: str = ""  # at its end

    @property
    def is_empty(self) -> bool:
        return not self.silent_bars and all(each.change for each in self.events)
