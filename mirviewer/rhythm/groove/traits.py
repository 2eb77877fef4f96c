"""Ways of playing that can be read off a drum pattern (§4.6, Table 4.3)."""

from dataclasses import dataclass

import numpy as np

from mirviewer.common.words import counted
from mirviewer.rhythm.groove.folding import Cells
from mirviewer.rhythm.groove.kit import INSTRUMENTS
from mirviewer.rhythm.groove.pattern import Pattern

TRAIT_TITLES = {
    "strict_four_on_the_floor": "strict four-on-the-floor",
    "four_on_the_floor": "four-on-the-floor",
    "strict_backbeat": "strict backbeat",
    "backbeat": "backbeat",
    "offbeat": "offbeat cymbals",
    "snare_offbeat": "offbeat snare",
    "cymbal_syncopation": "syncopated cymbals",
    "drum_syncopation": "syncopated drums",
    "double_bass": "double bass drum",
    "clave": "clave",
    "swing": "swing",
    "kick_variation": "varied kick",
}
LEAST_REGULARITY = 0.5

_IDIOPHONES, _MEMBRANOPHONES = (
    tuple(name for name, each in INSTRUMENTS.items() if each.family == family) for family in ("solid", "skin")
)
_FEWEST_CLAVE_INTERVALS, _FEWEST_KICK_INTERVALS = 2, 3


@dataclass(frozen=True)
class Trait:
    name: str  # a key of `TRAIT_TITLES`
    present: bool | None  # None: unknown
    evidence: str
    value: float | None = None  # of the traits that are ratios or counts

    @property
    def title(self) -> str:
        return TRAIT_TITLES[self.name]


def unknown_traits(reason: str) -> tuple[Trait, ...]:
    return tuple(Trait(name, None, reason) for name in TRAIT_TITLES)


def find_traits(pattern: Pattern) -> tuple[Trait, ...]:
    """In the order of `TRAIT_TITLES`. A trait is unknown if its instrument has no steady part."""
    reader = _Reader(pattern)
    return (
        *reader.on_places("four_on_the_floor", ("kick",), "kick", reader.beats, "beat"),
        *reader.backbeat(),
        reader.offbeat("offbeat", _IDIOPHONES, "hi-hat or cymbal"),
        reader.offbeat("snare_offbeat", ("snare",), "snare"),
        reader.syncopation("cymbal_syncopation", _IDIOPHONES, "hi-hat or cymbal"),
        reader.syncopation("drum_syncopation", _MEMBRANOPHONES, "drum"),
        reader.double_bass(),
        reader.clave(),
        reader.swing(),
        reader.kick_variation(),
    )


class _Reader:
    """Places are judged on all bars laid over each other, so that a fill does not undo a backbeat."""

    def __init__(self, pattern: Pattern) -> None:
        self._pattern, self._division = pattern, pattern.steps_per_beat
        self._bar, self._steps = pattern.one_bar, np.arange(pattern.length // pattern.bars)
        self.beats = self._steps % self._division == 0

    def on_places(self, name: str, players: tuple[str, ...], who: str, places: Cells, what: str) -> list[Trait]:
        """The strict trait, which allows no other hits, and the loose one."""
        hits = self._core(players)
        if not hits.any():
            return [_no_part(each, who) for each in (f"strict_{name}", name)]
        everywhere, others = bool(hits[places].all()), int(hits[~places].sum())
        evidence = self._coverage(players, who, places, what)
        elsewhere = f"on {counted(others, 'other step')}" if others else "nowhere else"
        return [
            Trait(f"strict_{name}", everywhere and not others, f"{evidence}, and {elsewhere}"),
            Trait(name, everywhere, evidence),
        ]

    def backbeat(self) -> list[Trait]:
        if self._pattern.beats_per_bar not in (2, 4):
            reason = f"the bar has {self._pattern.beats_per_bar} beats"
            return [Trait(name, False, reason) for name in ("strict_backbeat", "backbeat")]
        places = self._steps % (2 * self._division) == self._division
        players = ("snare", "claps")
        who = " or ".join(name for name in players if name in self._pattern.fold.instruments) or "snare"
        return self.on_places("backbeat", players, who, places, "backbeat")

    def offbeat(self, name: str, players: tuple[str, ...], who: str) -> Trait:
        if not self._core(players).any():
            return _no_part(name, who)
        if self._division == 1:
            return Trait(name, False, "the beat is not divided")
        places = self._steps % self._division == (2 if self._division == 3 else self._division // 2)
        return Trait(name, bool(self._core(players)[places].all()), self._coverage(players, who, places, "offbeat"))

    def syncopation(self, name: str, players: tuple[str, ...], who: str) -> Trait:
        hits = self._core(players)
        if not hits.any():
            return _no_part(name, who)
        on, between = int(hits[self.beats].sum()), int(hits[~self.beats].sum())
        evidence = f"{counted(between, 'hit')} between the beats, {on} on them"
        return Trait(name, between > on, evidence, between / on if on else None)

    def double_bass(self) -> Trait:
        if not (intervals := self._intervals(("kick",))):
            return _no_part("double_bass", "kick")
        # One pair is an ordinary rock figure; it takes a second pedal to keep them up.
        pairs = intervals.count(1) if self._division > 2 or self._pattern.bpm > 200 else 0
        evidence = f"{pairs} of {counted(len(intervals), 'kick')} followed by another on the next step"
        return Trait("double_bass", pairs >= max(2, len(intervals) / 2), evidence)

    def clave(self) -> Trait:
        """Each idiophone by itself, or a running hi-hat would hide the claves."""
        parts = {name: own for name in _IDIOPHONES if (own := self._intervals((name,)))}
        if not parts:
            return _no_part("clave", "hi-hat or cymbal")
        if self._pattern.is_ternary:
            return Trait("clave", False, "the beat is divided in three")
        name = max(parts, key=lambda each: parts[each].count(3))
        count = parts[name].count(3)
        evidence = f"{INSTRUMENTS[name].title.lower()} with {counted(count, 'gap')} of three steps"
        return Trait("clave", count >= _FEWEST_CLAVE_INTERVALS * self._pattern.bars, evidence, count)

    def swing(self) -> Trait:
        hits = self._core(_IDIOPHONES)
        if not hits.any():
            return _no_part("swing", "hi-hat or cymbal")
        if not self._pattern.is_ternary:
            return Trait("swing", False, "the beat is divided evenly")
        first, second, third = hits.reshape(-1, 3).T
        swung = int((first & ~second & third).sum())  # a jazz ride does so on every other beat
        evidence = f"hi-hat or cymbal on the first and last note of {swung} of {counted(len(first), 'triplet')}"
        return Trait("swing", swung >= len(first) // 2 and swung > 0, evidence)

    def kick_variation(self) -> Trait:
        if not (count := len(set(self._intervals(("kick",))))):
            return _no_part("kick_variation", "kick")
        evidence = f"{counted(count, 'length')} of gap between kicks"
        return Trait("kick_variation", count >= _FEWEST_KICK_INTERVALS, evidence, count)

    def _core(self, players: tuple[str, ...]) -> Cells:
        return self._bar.row(*players) > 0.5

    def _intervals(self, players: tuple[str, ...]) -> list[int]:
        """From each hit to the next, round the pattern."""
        steps = np.flatnonzero(self._pattern.fold.row(*players) > 0.5)
        return np.diff(steps, append=steps[:1] + self._pattern.length).tolist()  # type: ignore[no-any-return]

    def _coverage(self, players: tuple[str, ...], who: str, places: Cells, what: str) -> str:
        share = self._bar.row(*players)[places].mean()
        return f"{who} on {100 * share:.0f} % of the {what}s"


def _no_part(name: str, who: str) -> Trait:
    return Trait(name, None, f"no steady {who} part")
