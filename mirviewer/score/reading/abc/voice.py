"""One voice of a tune, as it grows note by note."""

from dataclasses import dataclass, field
from fractions import Fraction

from mirviewer.score.reading.abc.fields import ACCIDENTALS, Setting


@dataclass
class Head:
    step: str
    octave: int
    alteration: int
    is_marked: bool  # with an accidental
    starts_tie: bool = False
    ends_tie: bool = False


@dataclass
class Event:
    """A note, a chord, or without heads a rest."""

    heads: list[Head]
    length: Fraction  # in quarters, before the tuplet's ratio
    setting: Setting
    ratio: tuple[int, int] = (1, 1)  # so many notes in the time of so many
    tuplet: list[str] = field(default_factory=list)  # "start", "stop"
    slurs: list[tuple[str, int]] = field(default_factory=list)
    decorations: list[str] = field(default_factory=list)  # texts keep their first quotation mark
    tempo: tuple[str, Fraction, int] | None = None
    grace: str = ""  # "{" or "{/"
    is_beamed: bool = False  # to the one before
    is_hidden: bool = False
    fills_bar: bool = False

    @property
    def duration(self) -> Fraction:
        return Fraction(0) if self.grace else self.length * self.ratio[1] / self.ratio[0]


@dataclass
class AbcBar:
    layers: list[list[Event]] = field(default_factory=lambda: [[]])
    starts_repeat: bool = False
    line: str = "|"
    decorations: list[str] = field(default_factory=list)  # of that line
    ending: str = ""


@dataclass
class AbcVoice:
    setting: Setting
    name: str = ""
    bars: list[AbcBar] = field(default_factory=lambda: [AbcBar()])
    accidentals: dict[tuple[str, int], int] = field(default_factory=dict)  # the latest last
    decorations: list[str] = field(default_factory=list)
    tempo: tuple[str, Fraction, int] | None = None
    last: Event | None = None  # not a grace note
    is_beaming: bool = False
    quarters: float = 0  # so far, without overlays
    _stretch: Fraction = Fraction(1)
    _tuplet: tuple[int, int, int] = (1, 1, 0)
    _tuplet_left: int = 0
    _slurs: int = 0
    _new_slurs: int = 0

    def alteration(self, step: str, octave: int, reach: str) -> int:
        """Of a note without a sign. An accidental's `reach` is "pitch" (all octaves), "octave" or "not"."""
        for (other_step, other_octave), alteration in reversed(self.accidentals.items()):
            if other_step == step and (reach == "pitch" or (reach == "octave" and other_octave == octave)):
                return alteration
        return self.setting.key[step]

    def head(self, sign: str, step: str, octave: int, reach: str) -> Head:
        before = self.last.heads if self.last else []
        tied = next((each for each in before if each.starts_tie and (each.step, each.octave) == (step, octave)), None)
        if sign:
            self.accidentals.pop((step, octave), None)
            alteration = self.accidentals[step, octave] = ACCIDENTALS[sign]
        else:
            alteration = tied.alteration if tied else self.alteration(step, octave, reach)
        ends_tie = tied is not None and tied.alteration == alteration
        is_marked = bool(sign) or (not ends_tie and alteration != self.alteration(step, octave, "octave"))
        return Head(step, octave, alteration, is_marked, ends_tie=ends_tie)

    def add(self, heads: list[Head], length: Fraction, grace: str = "") -> Event:
        event = Event(heads, length, self.setting, grace=grace, is_beamed=self.is_beaming)
        self.bars[-1].layers[-1].append(event)
        if grace:
            return event
        continued = {(each.step, each.octave) for each in heads if each.ends_tie}
        for head in self.last.heads if self.last else ():
            head.starts_tie &= (head.step, head.octave) in continued
        event.length, self._stretch = length * self._stretch, Fraction(1)
        event.decorations, self.decorations, event.tempo, self.tempo = self.decorations, [], self.tempo, None
        event.slurs = [("start", self._slurs + 1 + each) for each in range(self._new_slurs)]
        self._slurs, self._new_slurs = self._slurs + self._new_slurs, 0
        if self._tuplet_left:
            event.ratio = self._tuplet[:2]
            event.tuplet = ["start"] * (self._tuplet_left == self._tuplet[2]) + ["stop"] * (self._tuplet_left == 1)
            self._tuplet_left -= 1
        self.last, self.is_beaming = event, True
        self.quarters += float(event.length) * event.ratio[1] / event.ratio[0] * (len(self.bars[-1].layers) == 1)
        return event

    def start_tuplet(self, count: int, time: int, notes: int) -> None:
        is_compound = self.setting.beats > 3 and self.setting.beats % 3 == 0
        usual = 2 if count in (3, 6) else 3 if count in (2, 4, 8) or is_compound else 2
        self._tuplet, self._tuplet_left = (count, time or usual, notes or count), notes or count

    def break_rhythm(self, sign: str) -> None:
        if self.last:
            short = Fraction(1, 2 ** len(sign))
            first, self._stretch = (2 - short, short) if sign[0] == ">" else (short, 2 - short)
            self.last.length *= first

    def open_slur(self) -> None:
        self._new_slurs += 1

    def close_slur(self) -> None:
        if self.last and self._slurs:
            self.last.slurs.append(("stop", self._slurs))
            self._slurs -= 1

    def end_bar(self, line: str) -> None:
        """Lines with no notes between them, as at the end of one row and the start of the next, are one line."""
        if any(self.bars[-1].layers):
            self.bars.append(AbcBar(ending=self.bars[-1].ending))
            self.bars[-2].decorations, self.decorations = self.decorations, []
        if line not in ("|", "[|]"):
            self.bars[-1].ending = ""
            if len(self.bars) > 1 and not self.bars[-2].line.startswith(":"):
                self.bars[-2].line = line
        self.bars[-1].starts_repeat |= line.endswith(":")
        self.accidentals, self.is_beaming = {}, False
