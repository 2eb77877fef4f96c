"""From the signs of an incipit to its bars."""

import re
from collections.abc import Mapping
from itertools import cycle

from mirviewer.score.pitches import FIFTHS, key_signature
from mirviewer.score.reading.limits import check_counts
from mirviewer.score.reading.pae.bars import ACCIDENTALS, Bar, Event, Group, Head, Value
from mirviewer.score.reading.pae.fields import sharps_in
from mirviewer.score.reading.pae.groups import settle
from mirviewer.score.reading.pae.tokens import Token, tokens_of

_CLEF = re.compile(r"[GgCF][-+][1-5]")
_METER = re.compile(r"(?=.)(?:[co][./]*)?(?:[1-9]\d?(?:/[1-9]\d?)?)?")
_LINES = ("/", "//", "//:", "://", "://:")
_STRAYS = {
    "^": "a '^' must stand between two notes",
    "+": "a '+' must stand between two notes of the same pitch",
    "t": "a 't' must follow a note",
    ".": "a dot must follow a note value",
}


class Incipit:
    """Catalogues hold many a slip, so one is passed over and named in `faults`. A foreign sign is an error."""

    def __init__(self, fields: Mapping[str, str]) -> None:
        self.faults: list[str] = []
        self.bars = [Bar()]
        self.clef, self.starts_with_repeat = "G-2", False
        self._key, self._accidentals = key_signature(0), dict[tuple[str, int], int]()
        self._octave, self._values = 4, cycle([Value()])
        self._grace = ""
        self._beams: list[int] = []  # grace notes may have their own within another
        self._group: Group | None = None
        self._last: Event | None = None
        self._tied: list[Head] = []  # those that the next note or chord may continue
        self._wants_tie = self._wants_chord = self._in_fermata = False
        self._change_clef(fields["clef"])
        self._change_key(fields["keysig"])
        if fields["timesig"]:
            self._change_meter(fields["timesig"].split()[0])  # of alternating meters, the first
        self._tokens = tokens_of(fields["data"], self.faults)
        for index, token in enumerate(self._tokens):
            if self._wants_chord and token.kind not in ("note", "octave") and token.text != "(":
                self._wants_chord = False
                self.faults.append(_STRAYS["^"])
            self._read(token, index)
        self._end_bar("")
        self.bars.pop()

    def _read(self, token: Token, index: int) -> None:
        kind, text = token
        if kind in ("clef", "key", "meter"):
            {"clef": self._change_clef, "key": self._change_key, "meter": self._change_meter}[kind](text[1:])
        elif kind == "octave":
            self._octave = 3 + min(len(text), 6) if text[0] == "'" else 4 - min(len(text), 4)
        elif kind == "values":
            self._values = cycle(_values_in(text))
        elif kind == "note":
            self._add_note(text[:-1], text[-1])
        elif kind == "accidental":
            self.faults.append("an accidental must stand directly before its note")
        elif kind == "grace":
            self._mark_grace(text, index)
        elif kind == "silence":
            self._add_silence(max(int(text[1:] or 1), 1))
        elif kind == "line":
            if text not in _LINES:
                self.faults.append(f"'{text}' is not a bar line")
            self._end_bar(text if text in _LINES else "/")
        elif kind == "count" and self._group:
            self._group.count = int(text[1:3] or 0)
        else:
            self._read_sign(text, index)

    def _read_sign(self, text: str, index: int) -> None:
        last = self._last if self._last and self._last.heads and self._last in self.bars[-1].events[-1:] else None
        if text == "-":
            self._add_event()
        elif text == "^" and last:
            self._wants_chord = True
        elif text == "+" and self._last and self._last.heads:
            self._wants_tie = True
        elif text == "t" and last:
            last.has_trill = True
        elif text == "{":
            self._beams.append(index + 1)
        elif text == "}" and self._beams:
            self._beams.pop()
        elif text == "(" and not self._group:
            self._open_group(index)
        elif text == "(" and not self._in_fermata:
            self._in_fermata = True  # within a tuplet
        elif text == ")" and self._in_fermata and self._last:
            self._in_fermata, self._last.has_fermata = False, True
        elif text == ")" and self._group:
            self._close_group()
        else:
            self.faults.append(_STRAYS.get(text, f"a '{text[0]}' is out of place"))

    def _change_clef(self, clef: str) -> None:
        if not _CLEF.fullmatch(clef):
            self.faults.append(f"'{clef}' is not a clef, such as G-2")
        elif len(self.bars) == 1 and self.bars[0].is_empty:
            self.clef = clef
        else:
            self.bars[-1].events.append(Event(change=f"%{clef}", beams=tuple(self._beams), group=self._group))

    def _change_key(self, key: str) -> None:
        sharps = sharps_in(key)
        usual = (FIFTHS if sharps > 0 else FIFTHS[::-1])[: abs(sharps)]
        if key[:1] != "n" and set(re.findall("[A-G]", key)) != set(usual):
            self.faults.append(f"the key signature '{key}' is read as {f'{key[0]}{usual}' if usual else 'none'}")
        self._key, self._accidentals = key_signature(sharps), {}
        if self.bars[-1].is_empty:
            self.bars[-1].key = key
        else:
            self.bars[-1].events.append(Event(change=f"${key}", group=self._group))

    def _change_meter(self, meter: str) -> None:
        if _METER.fullmatch(meter):
            self.bars[-1].meter = meter
        else:
            self.faults.append(f"'{meter}' is not a time signature, such as 3/4")

    def _mark_grace(self, text: str, index: int) -> None:
        if text == "r" and self._grace != "qq":
            self.faults.append("an 'r' has no 'qq' before it")
        elif text in ("r", "qq"):
            self._grace = text.strip("r")
        elif self._sign_after(index, "octave", "values", "(").kind != "note":
            self.faults.append(f"a '{text}' needs a note after it")
        else:
            self._grace = self._grace or text

    def _add_note(self, sign: str, step: str) -> None:
        is_in_chord, self._wants_chord = self._wants_chord, False
        event = self._last if is_in_chord and self._last else self._add_event()
        place = step, self._octave
        tied = next((each for each in self._tied if (each.step, each.octave) == place), None)
        if sign:
            self._accidentals[place] = ACCIDENTALS[sign]
        alteration = tied.alteration if tied and not sign else self._accidentals.get(place, self._key[step])
        if len(self._tied) == 1 and not tied and not is_in_chord:
            self.faults.append(_STRAYS["+"])
        event.heads.append(Head(*place, alteration, bool(sign), tied))

    def _add_event(self) -> Event:
        if self.bars[-1].silent_bars:
            self._end_bar_unasked()
        value = Value("8") if self._grace == "g" else next(self._values)
        event = Event(value=value, grace=self._grace, beams=tuple(self._beams), group=self._group)
        if value == ("7", 1):
            event.value, event.is_neume = Value(), True
        self._tied = self._last.heads if self._last and self._wants_tie else []
        self._last, self._wants_tie, self._grace = event, False, "qq" if self._grace == "qq" else ""
        self.bars[-1].events.append(event)
        return event

    def _add_silence(self, bars: int) -> None:
        if not self.bars[-1].is_empty:
            self._end_bar_unasked()
        self.bars[-1].silent_bars, self._last = bars, None
        check_counts(measures=sum(each.silent_bars or 1 for each in self.bars))

    def _open_group(self, index: int) -> None:
        """A value before the bracket is that of the whole group only if the first note has its own."""
        self._group = Group()
        before = _first_but(self._tokens[max(index - 3, 0) : index][::-1], ("octave", "{"))
        if before.kind == "values" and self._sign_after(index, "octave", "{").kind == "values":
            self._group.total = sum(each.quarters for each in _values_in(before.text)) or None

    def _close_group(self) -> None:
        if group := self._group:
            settle(group, [each for each in self.bars[-1].events if each.group is group])
        self._group = None

    def _sign_after(self, index: int, *skipped: str) -> Token:
        return _first_but(self._tokens[index + 1 : index + 6], skipped)

    def _end_bar_unasked(self) -> None:
        self.faults.append("a '=' needs a bar of its own")
        self._end_bar("/")

    def _end_bar(self, line: str) -> None:
        unclosed = {"{": self._beams, "(": self._group, "qq": self._grace, "^": self._wants_chord}
        self.faults += [f"a '{sign}' is not closed in its bar" for sign, is_open in unclosed.items() if is_open]
        self._close_group()
        self._beams, self._grace, self._accidentals, self._in_fermata = [], "", {}, False
        if not self.bars[-1].is_empty:
            self.bars[-1].line = line
            self.bars.append(Bar())
        elif ":" in line and len(self.bars) > 1:
            self.bars[-2].line = line
        elif line.endswith(":"):
            self.starts_with_repeat = True


def _values_in(text: str) -> list[Value]:
    return [Value(digit, min(len(dots), 4)) for digit, dots in re.findall(r"(\d)(\.*)", text)]


def _first_but(tokens: list[Token], skipped: tuple[str, ...]) -> Token:
    return next((each for each in tokens if each.kind not in skipped and each.text not in skipped), Token("", ""))
