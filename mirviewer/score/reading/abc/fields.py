"""What ABC's fields K, L, M, Q and V say."""

import html
import re
import unicodedata
from dataclasses import dataclass, field, replace
from fractions import Fraction

from mirviewer.score.pitches import FIFTHS, key_signature
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.limits import check_counts

ACCIDENTALS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}

_MODES = {"maj": 0, "ion": 0, "m": -3, "min": -3, "aeo": -3, "mix": -1, "dor": -2, "phr": -4, "lyd": 1, "loc": -5}
_CLEFS = {"treble": "G2", "bass": "F4", "alto": "C3", "tenor": "C4", "baritone": "F3", "soprano": "C1", "mezzo": "C2"}
_CLEFS |= {"G": "G2", "F": "F4", "C": "C3", "perc": "percussion3"}
_KEY = r"([A-G])([#b♯♭]?)(?: *((?i:(?:maj|min|ion|aeo|mix|dor|phr|lyd|loc)[a-z]*|m\b(?!:))))?"
_CLEF = r"(?:clef=([GFC])|(?:clef=)?\b(treble|bass|alto|tenor|baritone|soprano|mezzo|perc))([1-5]?)([-+]8)?(?!\w)"
_KEY_ACCIDENTAL = r"(\^\^?|__?|=)([A-Ga-g])"
_PROPERTY = r'\b(?:[a-z]{2,}|[mt])=(?:"[^"]*"|\S*)'
_ACCENTS = dict(zip("`'^~\",", "\u0300\u0301\u0302\u0303\u0308\u0327", strict=True))
_ACCENTS |= {"c": "\u0327", "v": "\u030c", "H": "\u030b"}
_LETTERS = {"ss": "ß", "ae": "æ", "AE": "Æ", "oe": "œ", "aa": "å", "AA": "Å", "/o": "ø", "/O": "Ø", "%": "%", "&": "&"}
_BARE_FIELD = re.compile(
    rf"(?<![\[\w])(K: *(?:(?:{_KEY}|none|H[Pp])(?: +{_CLEF})?|{_CLEF})|[ML]: *(?:[\d+()]+/\d+|C\|?|none)"
    r"|Q: *(?:\"[^\"]*\" *)?(?:\d+/\d+ *= *)?\d+|[KLMQ]:\S*)"
)


@dataclass(frozen=True)
class Setting:
    """What is in force in a voice."""

    sharps: int = 0
    key: dict[str, int] = field(default_factory=lambda: key_signature(0))
    meter: str = ""  # such as "6/8", "2+3/8", "C" or "C|"
    unit: Fraction = Fraction(1, 2)  # in quarters
    clef: str = ""  # sign and line; chosen by the notes if empty
    clef_octave: int = 0
    octave: int = 0
    semitones: int = 0
    is_drums: bool = False  # by its MIDI channel

    @property
    def time(self) -> tuple[str, str]:
        count, _, unit = {"C": "4/4", "C|": "2/2", "": "4/4"}.get(self.meter, self.meter).partition("/")
        return count, unit

    @property
    def beats(self) -> int:
        return sum(map(int, self.time[0].split("+")))

    @property
    def bar(self) -> Fraction:
        return Fraction(4 * self.beats, int(self.time[1]))

    def with_meter(self, text: str) -> "Setting":
        text = re.sub(r"[\s()]", "", text).upper()
        found = re.match(r"[1-9]\d?(\+\d\d?)*/[1-9]\d?|C\|?", text)
        if not found and text not in ("NONE", ""):
            raise EngraverError(f"M:{text} is not a meter; write M:3/4")
        return replace(self, meter=found[0] if found else "")

    def with_unit(self, text: str) -> "Setting":
        if not (found := re.fullmatch(r"([1-9]) *(?:/ *([1-9]\d{0,2}))?", text)):
            raise EngraverError(f"L:{text} is not a note length; write L:1/8")
        return replace(self, unit=Fraction(4 * int(found[1]), int(found[2] or 1)))

    def with_key(self, text: str) -> "Setting":
        sharps, key = self.sharps, self.key
        if found := re.match(_KEY, text):
            shift = 0 if not found[2] else 7 if found[2] in "#♯" else -7
            sharps = FIFTHS.index(found[1]) - 1 + shift + _MODES[(found[3] or "maj")[:3].lower()]
            key = key_signature(0 if re.search(r"exp(?![a-z])", text) else sharps)
        elif text[:2] in ("HP", "Hp"):  # the Highland pipes
            sharps, key = 2, key_signature(2)
        elif text.lower().startswith("none") or not text:
            sharps, key = 0, key_signature(0)
        elif "=" not in text and not re.match(_CLEF, text):
            raise EngraverError(f"K:{text} is not a key; write K:F, K:Bb or K:F#m")
        extra = re.findall(_KEY_ACCIDENTAL, re.sub(_PROPERTY, " ", _after_key(text)))
        key = key | {step.upper(): ACCIDENTALS[sign] for sign, step in extra}
        return replace(self, sharps=sharps, key=key).with_staff(text)

    def with_staff(self, text: str) -> "Setting":
        """By the clef and transposition that both K and V may give."""
        result, text = self, re.sub(r'"[^"]*"|\b(name|nm|sname|snm|subname)=\S*', "", text)
        if found := re.search(_CLEF, text):
            clef = _CLEFS[found[1] or found[2]]
            result = replace(result, clef=clef[:-1] + (found[3] or clef[-1]), clef_octave=int(found[4] or 0) // 8)
        if found := re.search(r"\boctave=([-+]?\d)", text):
            result = replace(result, octave=int(found[1]))
        if found := re.search(r"\bt(?:ranspose)?=([-+]?\d\d?)", text):
            result = replace(result, semitones=int(found[1]))
        return result


def unread_in(text: str, *, is_key: bool) -> str:
    """What a field K or V says that could change pitches and is not read."""
    if found := re.search(r"\b(?:shift|sound|instrument|middle|m)=\S+", re.sub(r'"[^"]*"', "", text)):
        return found[0]
    rest = re.sub(f"{_CLEF}|{_PROPERTY}", " ", _after_key(text)) if is_key else ""
    return " ".join(re.sub(rf"{_KEY_ACCIDENTAL}|\b(?i:none|hp)\b", " ", rest).split())


def _after_key(text: str) -> str:
    return re.sub(r"exp(?![a-z])", " ", re.sub(f"^{_KEY}", "", text))


def tempo_in(text: str, unit: Fraction) -> tuple[str, Fraction, int]:
    """The words, the beat in quarters, and the beats a minute or 0."""
    words, text = " ".join(re.findall(r'"([^"]*)"', text)), re.sub(r'"[^"]*"', "", text)
    beats, _, rate = text.rpartition("=")
    beat = sum(Fraction(4 * int(a), int(b)) for a, b in re.findall(r"([1-9]\d?)/([1-9]\d?)", beats))
    if not beat:  # the older "C3=60" counts units, and a bare number is nearly always meant in quarters
        beat = unit * int(re.sub(r"\D", "", beats) or 1) if beats.strip() else Fraction(1)
    found = re.match(r"\s*(\d{1,3})\b", rate)
    return plain(words or ("" if found else text)), Fraction(beat), int(found[1]) if found else 0


def spelled_out(order: str) -> str:
    """ "ABABC" for the order of parts "(AB)2.C"; nothing if it is words."""
    order = re.sub(r"[.\s]", "", order)
    while found := re.search(r"\(([A-Z]*)\)(\d*)|([A-Z])(\d+)", order):
        parts, times = found[1] or found[3] or "", int((found[2] or found[4] or "1")[:9])
        check_counts(passes=times, sections=len(order) + len(parts) * (times - 1))
        order = order[: found.start()] + parts * times + order[found.end() :]
    return order if re.fullmatch("[A-Z]+", order) else ""


def bracketed(line: str) -> str:
    """With the fields of "K:F M:3/4 FAc" made inline fields."""
    return _BARE_FIELD.sub(lambda found: f"[{found[0]}]", line)


def plain(text: str) -> str:
    """With ABC's escapes for accented letters resolved."""
    text = re.sub(r"\\u([0-9a-cA-CeEfF][0-9a-fA-F]{3})", lambda found: chr(int(found[1], 16)), text)
    text = re.sub(rf"\\({'|'.join(_LETTERS)})", lambda found: _LETTERS[found[1]], text)
    text = re.sub(r"\\([`'^~\",cvH])([A-Za-z])", lambda found: found[2] + _ACCENTS[found[1]], text)
    return unicodedata.normalize("NFC", re.sub(r"[\x00-\x1f]", " ", html.unescape(text))).strip()
