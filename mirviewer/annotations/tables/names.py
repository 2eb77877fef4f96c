"""What the name above a column says about it."""

import re
import unicodedata
from functools import lru_cache

from mirviewer.annotations.tables.columns import TIMED_ROLES, Column

# Without accents. Of two columns with one role, that with the earlier name is taken.
_NAMES = {
    "time": "start|(start|begin|onset) ?time|time ?(start|begin)|time|onset|begin|beginning|[tx] ?(min|start)|"
    "time ?(stamp|code)|abs ?time|zeit|zeitpunkt|(start|anfangs) ?zeit|anfang|beginn|temps|debut|tiempo|inicio|inizio|"
    "tijd|czas|время|начало|from|von|t|position|(start )?(frame|sample)",
    "end": "end|(end|stop|offset) ?time|time ?end|stop|[tx] ?(max|end)|offset|to|until|end ?(frame|sample)|"
    "ende|end ?zeit|bis|fin|fine|einde?|koniec|конец",
    "duration": "duration|dur|length|delta time|dauer|lange|duree|durata|duracion|duur",
    "label": "label|text|annotation|name|marker name|title|section|chord|marker|word|bezeichnung|titel|abschnitt|"
    "etiquette|description|comment|kommentar|bar beat",
    "bar": "(bar|measure|takt|mesure|battuta|compas|maat|такт)( ?(number|num|no|nr|nummer|zahl))?|mm?|mn",
    "beat": "beat( ?(number|num|no|nr|in bar|in measure|position))?|schlag|zahlzeit",
    "downbeat": "(is )?(down ?beat|first (beat )?(in|of) (the )?(bar|measure)|first beat|new (bar|measure)|bar ?line)",
    "value": "value|wert|valeur|bpm|tempo|pitch|f0|freq|frequency|loudness",
    "confidence": "confidence",
    "low": "(low|min) ?freq(uency)?",
    "high": "(high|max) ?freq(uency)?",
    "layer": "layer|tier|performer|pianist|annotator|recording|file|file ?name",
}
_UNITS = {
    "s": "s|secs?|seconds?|sek|sekunden?|secondes|secondi|segundos|(h+ )?m+ ss( ms| s+)?|min sec|ss msec",
    "ms": "ms|msecs?|millis|milli ?seconds?|millisekunden",
    "cs": "cs|centiseconds|hundredths",
    "min": "min|minutes?|minuten",
    "samples": "samples?|frames?",
}
_UNIT = re.compile(rf"(?:^| )(?:in )?({'|'.join(_UNITS.values())})$")
_SCORE_UNIT = re.compile(
    r"\b(beats?|bars?|measures?|takte?|quarters?|crotchets?|ticks?|tatums?|divs?|percent|quarterbeats?|qb|ql)\b"
)


def plain(name: str) -> str:
    """`Start_Time (s)` and `startTime.s.` are `start time s`."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100]).replace("%", " percent")
    letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", letters.lower()))


def counts_in_the_score(name: str) -> bool:
    return _SCORE_UNIT.search(plain(name)) is not None


def unit_named(name: str) -> str:
    written = plain(name)
    found = None if written == "t min" else _UNIT.search(written)
    return next(unit for unit, words in _UNITS.items() if re.fullmatch(words, found[1])) if found else ""


@lru_cache(maxsize=1024)
def meaning_of(name: str) -> tuple[Column, int] | None:
    """The column, with an empty unit if none is named, and a rank: the lower, the surer."""
    whole, unit = plain(name), unit_named(name)
    for written in (whole, _UNIT.sub("", whole), plain(re.sub(r"[(\[].*", "", name))):
        for role, words in _NAMES.items():
            if re.fullmatch(f"({words})s?", written) and written not in ("ms", "ts"):
                if role in TIMED_ROLES and counts_in_the_score(name):
                    return None
                alternatives = re.findall(r"(?:\((?:[^()]|\([^()]*\))*\)|[^|(])+", words)
                rank = next(place for place, each in enumerate(alternatives) if re.fullmatch(f"({each})s?", written))
                return Column(role, unit if role in TIMED_ROLES else "s"), rank + 100 * (unit == "samples")
    return (Column("time", unit), 50) if unit and not _UNIT.sub("", whole) and whole != "min" else None
