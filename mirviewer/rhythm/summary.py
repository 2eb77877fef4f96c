"""A rhythm in plain words."""

from mirviewer.rhythm.metric.tatum import Tatum
from mirviewer.rhythm.results import Meter, Tempo

NO_STEADY_BEAT = "no steady beat"

_COUNTS = {1: "one", 2: "two", 3: "three", 4: "four", 5: "five", 6: "six", 7: "seven", 8: "eight", 9: "nine"}
_FEELS = {1: "no clear subdivision", 2: "straight feel", 3: "triplet feel", 4: "straight feel", 6: "triplet feel"}
_LIKELY = 0.5


def describe_rhythm(tempo: Tempo, meter: Meter) -> list[str]:
    """Clauses such as "about 112 BPM, or 56", "probably in three" and "triplet feel"."""
    if tempo.bpm is None:
        return [NO_STEADY_BEAT]
    if tempo.is_free:
        return [NO_STEADY_BEAT, "played freely"]
    speed = f"{'about' if tempo.confidence >= _LIKELY else 'perhaps'} {tempo.bpm:.0f} BPM"
    clauses = [f"{speed}, or {tempo.alternatives[0]:.0f}" if tempo.alternatives else speed]
    if meter.beats_per_bar:
        doubt = "" if meter.confidence >= 0.9 else "probably " if meter.confidence >= _LIKELY else "perhaps "
        other = f", or {_in_words(meter.alternatives[0])}" if meter.alternatives and meter.confidence < _LIKELY else ""
        clauses.append(f"{doubt}in {_in_words(meter.beats_per_bar)}{other}")
    else:
        clauses.append("no meter found")
    if meter.subdivision:
        clauses.append(_FEELS.get(meter.subdivision, "straight feel"))
    return clauses


def describe_tatum(tatum: Tatum) -> list[str]:
    """The outcome of the estimators' vote, then each one's opinion."""
    if tatum.period is None:
        return ["no regular pulse"]
    opinions = [f"{name}: {f'{1000 * own:.0f} ms' if own else 'no opinion'}" for name, own in tatum.opinions.items()]
    return [f"{1000 * tatum.period:.0f} ms, confidence {100 * tatum.confidence:.0f} %", *opinions]


def _in_words(count: int) -> str:
    return _COUNTS.get(count, str(count))
