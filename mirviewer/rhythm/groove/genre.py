"""A genre from the kit, the tempo, the meter and the traits, by rules (§4.6, Tables 4.4 and 4.5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from mirviewer.rhythm.groove.pattern import Pattern
from mirviewer.rhythm.groove.traits import Trait

_KITS = {
    "rock": {"kick", "snare", "hihat", "cymbal"},
    "jazz": {"kick", "snare", "cymbal"},
    "Latin": {"bongo", "conga", "claves", "shaker"},
    "disco": {"kick", "snare", "hihat", "conga", "claps"},
    "techno": {"kick", "hihat"},
}
_STRAIGHT, _TRIPLET = (False,), (True,)
MOST_POINTS, _LEAST_POINTS = 5, 3.5
_CLOSE_POINTS = 0.5


@dataclass(frozen=True)
class _Rule:
    kit: str | None
    slowest: int
    fastest: int
    feels: tuple[bool, ...]  # whether the beat is divided in three
    traits: tuple[str, ...]
    meters: tuple[int, ...] = (2, 4)
    # It loses a tie if one of these instruments is heard, or above this tempo.
    unusual: tuple[str, ...] = ()
    usual_up_to: float = math.inf


# Where the table lists the strict and the loose form of a trait, either will do. So does a backbeat alone for rock:
# with four-on-the-floor asked of it too, every plain rock beat up to 120 BPM came out as hip-hop.
_RULES = {
    "rock/pop": _Rule("rock", 80, 180, _STRAIGHT, ("backbeat",)),
    "disco/house": _Rule("disco", 115, 132, _STRAIGHT, ("strict_four_on_the_floor", "strict_backbeat", "offbeat")),
    "hip-hop/R&B": _Rule(
        "rock", 70, 120, _STRAIGHT, ("backbeat", "kick_variation"), unusual=("cymbal", "tom"), usual_up_to=105
    ),
    "soul/funk": _Rule("disco", 85, 130, _STRAIGHT, ("backbeat", "snare_offbeat", "cymbal_syncopation")),
    "drum and bass": _Rule(None, 160, 200, _STRAIGHT, ("backbeat", "snare_offbeat", "kick_variation")),
    "jazz/swing": _Rule("jazz", 60, 300, _TRIPLET, ("strict_backbeat", "swing", "kick_variation")),
    "heavy metal": _Rule("rock", 140, 260, _STRAIGHT + _TRIPLET, ("double_bass",)),
    "Latin": _Rule("Latin", 70, 170, _STRAIGHT, ("snare_offbeat", "cymbal_syncopation", "clave")),
    "waltz": _Rule(None, 40, 200, _STRAIGHT, (), (3,)),
    "polka/punk": _Rule("rock", 140, 240, _STRAIGHT, ("four_on_the_floor", "drum_syncopation")),
    "techno": _Rule("techno", 132, 165, _STRAIGHT, ("strict_four_on_the_floor", "snare_offbeat")),
}


@dataclass(frozen=True)
class Genre:
    name: str | None  # None: unknown
    evidence: str
    points: float = 0.0  # of `MOST_POINTS`
    alternatives: tuple[str, ...] = ()  # that come close, best first

    @property
    def explanation(self) -> str:
        if self.name is None:
            return self.evidence
        rivals = f"; or else {' or '.join(self.alternatives[:2])}" if self.alternatives else ""
        return f"{self.points:.2g} of {MOST_POINTS} points for {self.evidence}{rivals}"


def find_genre(pattern: Pattern, traits: Sequence[Trait]) -> Genre:
    """A point each for the kit, the tempo and the feel, and two for the traits. What a rule leaves open earns half."""
    playing = set(pattern.fold.steady_instruments)
    if not playing:
        return Genre(None, "no steady drum pattern")
    overlaps = {name: len(kit & playing) / len(kit | playing) for name, kit in _KITS.items()}
    # A kit also fits if only some of it is heard, as the detectors find no congas or claps.
    kits = {name for name, kit in _KITS.items() if 0 < overlaps[name] == max(overlaps.values()) or playing <= kit}
    titles = {trait.name: trait.title for trait in traits if trait.present}
    marks = {
        name: _marks(rule, pattern, kits, titles)
        for name, rule in _RULES.items()
        if pattern.beats_per_bar in rule.meters and _has_a_sign(rule, set(titles))
    }
    points = {name: round(sum(each.values()), 6) for name, each in marks.items()}

    def rank(name: str) -> tuple[float, bool, bool, int]:
        rule = _RULES[name]
        is_usual = set(rule.unusual).isdisjoint(pattern.fold.instruments) and pattern.bpm <= rule.usual_up_to
        return points[name], is_usual, overlaps.get(rule.kit or "") == 1, len(rule.traits)

    ranked = sorted((name for name in points if points[name] >= _LEAST_POINTS), key=rank, reverse=True)
    if not ranked:
        return Genre(None, "the pattern fits none of the eleven rules well enough")
    best, *others = ranked
    evidence = ", ".join(reason for reason, mark in marks[best].items() if mark and reason)
    close = tuple(name for name in others if points[name] >= points[best] - _CLOSE_POINTS)
    return Genre(best, evidence, points[best], close)


def _has_a_sign(rule: _Rule, present: set[str]) -> bool:
    """Kit, tempo and feel alone fit half of all popular music. The waltz has no trait, but it is not syncopated."""
    return not present.isdisjoint(rule.traits) if rule.traits else "drum_syncopation" not in present


def _marks(rule: _Rule, pattern: Pattern, kits: set[str], titles: dict[str, str]) -> dict[str, float]:
    """Points by their reason."""
    marks = {
        f"{rule.kit} kit" if rule.kit else "": float(rule.kit in kits) if rule.kit else 0.5,
        f"{pattern.bpm:.0f} BPM": float(rule.slowest <= round(pattern.bpm) <= rule.fastest),
        "triplet feel" if pattern.is_ternary else "straight feel": float(pattern.is_ternary in rule.feels),
    }
    if not rule.traits:
        return marks | {f"{pattern.beats_per_bar} beats to the bar": 1}
    return marks | {titles[name]: 2 / len(rule.traits) for name in rule.traits if name in titles}
