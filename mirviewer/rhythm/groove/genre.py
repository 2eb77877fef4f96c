"""A genre from the kit, the tempo, the meter and the traits, by rules (§4.6, Tables 4.4 and 4.5)."""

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
_FLOOR, _BACKBEAT = ("strict_four_on_the_floor", "four_on_the_floor"), ("strict_backbeat", "backbeat")
MOST_POINTS, _LEAST_POINTS = 5, 3
_CLOSE_POINTS = 0.5


@dataclass(frozen=True)
class _Rule:
    kit: str | None
    slowest: int
    fastest: int
    feels: tuple[bool, ...]  # whether the beat is divided in three
    traits: tuple[str, ...]
    meters: tuple[int, ...] = (2, 4)


_RULES = {
    "rock/pop": _Rule("rock", 80, 180, _STRAIGHT, (*_FLOOR, *_BACKBEAT)),
    "disco/house": _Rule("disco", 115, 132, _STRAIGHT, ("strict_four_on_the_floor", "strict_backbeat", "offbeat")),
    "hip-hop/R&B": _Rule("rock", 70, 120, _STRAIGHT, (*_BACKBEAT, "kick_variation")),
    "soul/funk": _Rule("disco", 85, 130, _STRAIGHT, (*_BACKBEAT, "snare_offbeat", "cymbal_syncopation")),
    "drum and bass": _Rule(None, 160, 200, _STRAIGHT, (*_BACKBEAT, "snare_offbeat", "kick_variation")),
    "jazz/swing": _Rule("jazz", 60, 300, _TRIPLET, ("strict_backbeat", "swing", "kick_variation")),
    "heavy metal": _Rule("rock", 140, 260, _STRAIGHT + _TRIPLET, ("double_bass",)),
    "Latin": _Rule("Latin", 70, 170, _STRAIGHT, ("snare_offbeat", "cymbal_syncopation", "clave")),
    "waltz": _Rule(None, 40, 200, _STRAIGHT, (), (3,)),
    "polka/punk": _Rule("rock", 140, 240, _STRAIGHT, (*_FLOOR, "drum_syncopation")),
    "techno": _Rule("techno", 132, 165, _STRAIGHT, ("strict_four_on_the_floor", "snare_offbeat")),
}


@dataclass(frozen=True)
class Genre:
    name: str | None  # None: unknown
    evidence: str
    points: float = 0.0  # of `MOST_POINTS`
    alternatives: tuple[str, ...] = ()  # that come close, best first


def find_genre(pattern: Pattern, traits: Sequence[Trait]) -> Genre:
    """A point each for the kit, the tempo and the feel, and two for the traits. What a rule leaves open earns half."""
    playing = set(pattern.fold.steady_instruments)
    if not playing:
        return Genre(None, "no steady drum pattern")
    if "claps" in playing:  # they stand in for the snare, which three of the kits need
        playing.add("snare")
    kit = max(_KITS, key=lambda name: len(_KITS[name] & playing) / len(_KITS[name] | playing))
    titles = {trait.name: trait.title for trait in traits if trait.present}
    marks = {name: _marks(rule, pattern, kit, titles) for name, rule in _RULES.items()}
    points = {name: sum(marks[name].values()) for name in _RULES if pattern.beats_per_bar in _RULES[name].meters}
    # Kit, tempo and feel alone fit half of all popular music.
    shown = [name for name in points if not _RULES[name].traits or titles.keys() & set(_RULES[name].traits)]
    ranked = sorted((name for name in shown if points[name] >= _LEAST_POINTS), key=lambda name: -points[name])
    if not ranked:
        return Genre(None, "the pattern fits none of the eleven rules well enough")
    best, *others = ranked
    evidence = ", ".join(reason for reason, mark in marks[best].items() if mark and reason)
    close = tuple(name for name in others if points[name] >= points[best] - _CLOSE_POINTS)
    return Genre(best, evidence, points[best], close)


def _marks(rule: _Rule, pattern: Pattern, kit: str, titles: dict[str, str]) -> dict[str, float]:
    """Points by their reason."""
    marks = {
        f"{kit} kit" if rule.kit else "": float(kit == rule.kit) if rule.kit else 0.5,
        f"{pattern.bpm:.0f} BPM": float(rule.slowest <= round(pattern.bpm) <= rule.fastest),
        "triplet feel" if pattern.is_ternary else "straight feel": float(pattern.is_ternary in rule.feels),
    }
    if not rule.traits:
        return marks | {f"{pattern.beats_per_bar} beats to the bar": 1}
    return marks | {titles[name]: 2 / len(rule.traits) for name in rule.traits if name in titles}
