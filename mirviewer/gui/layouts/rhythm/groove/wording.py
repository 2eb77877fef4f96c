"""A groove as one musician would describe it to another."""

from mirviewer.common.words import counted
from mirviewer.rhythm.groove.descriptors import Groove
from mirviewer.rhythm.groove.kit import INSTRUMENTS

_TRAITS = {
    "strict_four_on_the_floor": "The kick is on every beat, and only there.",
    "four_on_the_floor": "The kick is on every beat, and also between.",
    "strict_backbeat": "A plain backbeat on {backbeats}.",
    "backbeat": "A backbeat on {backbeats}, with other strokes around it.",
    "offbeat": "Hi-hat or cymbal plays every “and”.",
    "snare_offbeat": "The snare plays every “and”.",
    "cymbal_syncopation": "Hi-hat or cymbal plays more between the beats than on them.",
    "drum_syncopation": "The drums play more between the beats than on them.",
    "double_bass": "The kicks come in quick succession, as with a double pedal.",
    "clave": "A clave-like figure runs across the beat.",
    "swing": "Hi-hat or cymbal swings: long, short.",
    "kick_variation": "The kicks are unevenly spaced.",
}


def headline(groove: Groove) -> str:
    if not groove.has_drums:
        return "No drums found"
    if groove.genre:
        return f"Closest to {groove.genre}"  # of eleven rules, which need not include its own style
    return "No steady pattern" if groove.pattern_problem else "Style not recognised"


def sentences(groove: Groove) -> list[str]:
    """Only what was found."""
    if not groove.has_drums:
        return ["Without drums there is no pattern to describe. You can still listen to the rhythm skeleton."]
    pattern = groove.pattern
    if pattern is None or groove.pattern_problem:
        return [f"Drums are heard, but cannot be described: {groove.pattern_problem}."]
    said = []
    if rivals := groove.style.alternatives[:2]:
        said.append(f"It could also be {' or '.join(rivals)}.")
    feel = "a triplet" if pattern.is_ternary else "a straight"
    said.append(f"Counted in {pattern.beats_per_bar} at about {pattern.bpm:.0f} BPM, it has {feel} feel.")
    if players := [INSTRUMENTS[name].title.lower() for name in pattern.fold.steady_instruments]:
        kit = " and ".join(filter(None, (", ".join(players[:-1]), players[-1])))
        said.append(f"A pattern of {counted(pattern.bars, 'bar')} on {kit}.")
    found = [trait.name for trait in groove.traits if trait.present]
    backbeats = "two and four" if pattern.beats_per_bar == 4 else "two"
    return said + [_TRAITS[name].format(backbeats=backbeats) for name in found if f"strict_{name}" not in found]
