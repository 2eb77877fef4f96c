"""Chords and keys as plain values, for scripts."""

from dataclasses import dataclass

from mirviewer.harmony.results import ChordSpan, Harmony
from mirviewer.harmony.spelling import harte, harte_of, numeral, plain_key_name


@dataclass(frozen=True)
class TimedChord:
    start: float
    end: float
    chord: str  # in Harte's syntax; "X" for a label of the user's that is no chord symbol
    numeral: str | None
    confidence: float
    alternatives: tuple[str, ...]
    is_corrected: bool


@dataclass(frozen=True)
class TimedKey:
    start: float
    end: float
    key: str
    confidence: float
    is_corrected: bool


@dataclass(frozen=True)
class HarmonyReport:
    key: str | None  # such as "F# minor"
    key_confidence: float
    key_alternative: str | None
    is_key_corrected: bool
    keys: tuple[TimedKey, ...]
    chords: tuple[TimedChord, ...]  # without gaps
    scored: tuple[tuple[float, float], ...]  # where the notes come from a score


def report_of(harmony: Harmony) -> HarmonyReport:
    keys = (
        TimedKey(each.start, round(each.end, 6), plain_key_name(each.key), round(each.confidence, 2), each.is_corrected)
        for each in harmony.keys
        if each.key
    )
    return HarmonyReport(
        plain_key_name(harmony.key) if harmony.key else None,
        round(harmony.key_confidence, 2),
        plain_key_name(harmony.other_key) if harmony.other_key else None,
        harmony.is_key_corrected,
        tuple(keys),
        tuple(map(_timed, harmony.chords, [*harmony.chords[1:], None])),
        tuple((round(start, 3), round(end, 3)) for start, end in harmony.scored),
    )


def _timed(span: ChordSpan, following: ChordSpan | None) -> TimedChord:
    return TimedChord(
        round(span.start, 6),
        round(span.end, 6),
        (harte_of(span.label) or "X") if span.label else harte(span.chord, span.key),
        numeral(span.chord, span.key, following.chord if following else None) if span.chord and span.key else None,
        round(span.confidence, 2),
        tuple(harte(chord, span.key) for chord, _ in span.candidates[1:]),
        span.is_corrected,
    )
