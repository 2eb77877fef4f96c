"""Numbers in the words of a musician."""

from fractions import Fraction

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def ordinal(number: int, *, short: bool = False) -> str:
    if not short and 1 <= number <= len(ORDINALS):
        return ORDINALS[number - 1]
    return f"{number}{'th' if number // 10 % 10 == 1 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def signed(number: int) -> str:
    return f"{number:+d}".replace("-", "−") if number else "0"


def describe_shift(semitones: int) -> str:
    return f"{signed(semitones)} semitone{'' if abs(semitones) == 1 else 's'}" if semitones else "same key"


def describe_tempo(ratio: float, is_sure: bool = True) -> str:
    if not is_sure:
        percent = 5 * round(20 * (ratio - 1))
        return f"about {describe_tempo(1 + percent / 100)}" if percent else "similar tempo"
    percent = round(100 * (ratio - 1))
    return f"{abs(percent)} % {'faster' if percent > 0 else 'slower'}" if abs(percent) > 1 else "same tempo"


def note_value(quarters: float) -> str:
    """The sign of a counted note, such as ♩ or ♩. for 1.5; words or a fraction where common fonts have none."""
    signs = {0.5: "♪", 0.75: "♪.", 1: "♩", 1.5: "♩.", 2: "half note", 3: "dotted half note"}
    return signs.get(quarters) or str(Fraction(quarters / 4).limit_denominator(64))


def metronome_mark(bpm: float, quarters: float) -> str:
    return f"{note_value(quarters)} = {bpm:.0f}"
