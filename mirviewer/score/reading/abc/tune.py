"""From the text of a tune to its voices."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from mirviewer.score.model import USUAL_TEMPO
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.abc.fields import Setting, bracketed, plain, spelled_out, tempo_in, unread_in
from mirviewer.score.reading.abc.voice import AbcVoice, Head
from mirviewer.score.reading.limits import check_counts, check_length
from mirviewer.score.reading.omissions import MICROTONES, Omissions

FIELD_LINE = re.compile(r"([A-Za-z+]):(?![|:])(.*)")

_LENGTH = r"\d*+(?:/++\d*+)?"
_NOTE = re.compile(rf"(\^\^?|__?|=)?(?:(?<=[_^])\d?/\d?)?([A-Ga-g])([,']*)({_LENGTH})(-?)")
_TOKENS = {
    "field": r"\[[A-Za-z]:(?![|:])[^\]]*\]",
    "line": r":*(?:\[\||\.?\|)[|\]]*(?:(?<=\])(?=:+\|)|:*)|::+|:\]",
    "ending": r"(?:\[|(?<=[|:\]]))\d+(?:[-,]\d+)*\.?",
    "note": _NOTE.pattern,
    "chord": rf"\[[^\[\]|]*[A-Ga-g][^\[\]|]*\]{_LENGTH}",
    "old_chord": rf"\+(?!f+\+)(?: *[_^=]*[A-Ga-g][,']*{_LENGTH}-?){{2,}} *\+{_LENGTH}",
    "rest": rf"[zx]{_LENGTH}",
    "silence": r"[ZX]\d*",
    "graces": r"\{[^{}|]*\}",
    "tuplet": r"\([2-9]\d?(?::\d{0,2}){0,2}",
    "text": r'"(?:\\.|[^"\\])*"',
    "decoration": r"![^!\s|]+!|\+[^+\s|]+\+|\.(?![(-])|[~HJLMOPRSTuv]",
    "broken": r">{1,3}|<{1,3}",
    "space": r"\s+",
    "sign": r"[-()&]",
    "layout": r"[`\\$.*]|y\d*|!(?![a-z]+\s*$)",
    "unknown": r"![a-z]+\s*$|.",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _TOKENS.items()))
_SYMBOLS = {".": "staccato", "~": "turn", "H": "fermata", "L": "accent", "M": "lowermordent", "O": "coda"}
_SYMBOLS |= {"P": "uppermordent", "S": "segno", "T": "trill", "u": "upbow", "v": "downbow"}
_CLOSERS = {"[": "]", "{": "}", '"': '"', "!": "!"}
_UNREAD_DIRECTIVE = re.compile(r"abc-include|transpose|octave|tablature|percmap|voicemap|repeat|MIDI +drummap")
# Those of ABC 2.1 and of abcm2ps that leave the notes as they are, or are read as signs.
_DECORATIONS = re.compile(
    r"[0-5+>^]|p{1,4}|f{1,4}|m[pf]|sfz?|fp|(?:[<>~]|crescendo|diminuendo|trill)[()]|D\.[CS]\.(?:al(?:coda|fine))?|"
    r"D\.C\.alsegno|trill|(?:lower|upper)?mordent|pralltriller|roll|(?:inverted)?(?:turnx?|fermata)|arpeggio|accent|"
    r"emphasis|tenuto|staccato|marcato|plus|snap|slide|wedge|upbow|downbow|open|thumb|breath|segno|coda|dacoda|alcoda|"
    r"dacapo|dasegno|fine|(?:short|medium|long)phrase|editorial|courtesy|invisible|beamon|beambr[12]|xstem|rbstop|"
    r"rbend|ped(?:-up)?|gmark|nil|none|/{1,3}|trem[1-4]"
)
_DRUM_CHANNEL = 10
_LONGEST = 256  # quarters in a note


class Tune:
    """The first of a text. What is not understood is passed over, and named in `faults`."""

    def __init__(self, text: str, *, is_motif: bool = False) -> None:
        self.title = self.composer = ""
        self.faults: list[tuple[int, str]] = []  # with the number of the line
        self.omissions = Omissions()  # what is valid ABC, and yet not read as it is meant
        self._fastest = USUAL_TEMPO
        self._order, self._part_starts = "", dict[str, int]()
        self.voices: dict[str, AbcVoice] = {}
        self.reach = "pitch"
        self._setting, self._has_unit = Setting(), False
        self._tempo: tuple[str, Fraction, int] | None = None
        self._symbols, self._current, self._notes = dict(_SYMBOLS), "", 0
        lines = [each.strip() for each in _without_text_blocks(text.splitlines())]
        starts = [index for index, line in enumerate(lines) if re.match(r"X:(?![|:])[^|%]*(%|$)", line)]
        self.count = max(len(starts), 1)
        is_bare = is_motif and not starts
        self._in_header = not is_bare
        lines, follows_gap = lines[: starts[1]] if starts[1:] else lines, False
        _check_counts(lines)
        for index, line in enumerate(lines):
            self._line = index + 1
            if line.startswith("%%"):
                self._read_directive(line[2:])
            if not line or line[0] == "%":
                follows_gap |= not line and bool(self._notes) and not is_bare
                continue
            if follows_gap and not _goes_on(line):
                if any(each.count("|") > 1 for each in lines[index:]):
                    self.omissions.add(f"the tune ends at the empty line before line {self._line}, though bars follow")
                break
            follows_gap = False
            line = re.sub(r"(?<!\\)%.*", "", line)
            found = FIELD_LINE.match(line)
            if found and not (is_bare and found[1] in "KLMQ"):
                if not starts or index >= starts[0] or found[1] in "CILMUm":
                    self._read_field(found[1], found[2].strip())
            elif not self._in_header or (is_motif and index > starts[0] and line):
                self._in_header = False
                self._read_music(bracketed(line) if is_bare else line)
        if is_motif and any(voice.decorations for voice in self.voices.values()):
            self.faults.append((self._line, "a decoration needs a note after it; the notes are A to G"))

    @property
    def voice(self) -> AbcVoice:
        """The one that is being written."""
        if self._current not in self.voices:
            self.voices[self._current] = AbcVoice(self._setting, tempo=self._tempo)
            self._tempo = None
        return self.voices[self._current]

    def orders(self, measures: int) -> list[list[range]]:
        """The order of its parts, if the header gives one."""
        if not self._order or not self._part_starts:
            return []
        names = spelled_out(self._order)
        if not names or not set(names) <= self._part_starts.keys():
            self.omissions.add(f"the order of parts P:{self._order[:30]} is passed over")
            return []
        edges = sorted({0, measures, *(min(each, measures) for each in self._part_starts.values())})
        parts = {start: range(start, stop) for start, stop in pairwise(edges)}
        return [
            [
                range(min(*self._part_starts.values(), measures)),
                *(parts.get(self._part_starts[e], range(0)) for e in names),
            ]
        ]

    def _read_directive(self, text: str) -> None:
        text = text.partition("%")[0].strip()
        if found := re.match(r"propagate-accidentals +(pitch|octave|not)", text):
            self.reach = found[1]
        elif found := re.match(r"MIDI[ =]+(r?transpose|channel) +([-+]?\d{1,3})\b", text):
            setting, number = self.voice.setting if self.voices else self._setting, int(found[2])
            if found[1] == "channel":
                setting = replace(setting, is_drums=number == _DRUM_CHANNEL)
            else:
                setting = replace(setting, semitones=number + setting.semitones * (found[1] == "rtranspose"))
            if self.voices or (found[1] == "channel" and not self._in_header):
                self.voice.setting = setting
            else:
                self._setting = setting
        elif found := _UNREAD_DIRECTIVE.match(text):
            self.omissions.add(f"the directive '{found[0]}' is passed over")

    def _read_field(self, name: str, value: str) -> None:
        changes = {"K": Setting.with_key, "L": Setting.with_unit, "M": Setting.with_meter}
        try:
            if name in changes and (self._in_header or not self.voices):
                self._has_unit |= name == "L"
                self._setting = changes[name](self._setting, value)
                for voice in self.voices.values():
                    voice.setting = changes[name](voice.setting, value)
            elif name in changes:
                self.voice.setting = changes[name](self.voice.setting, value)
        except EngraverError as error:
            self.faults.append((self._line, str(error)))
        else:
            if name in "KV" and (unread := unread_in(value, is_key=name == "K")):
                self.omissions.add(f"'{unread[:30]}' in the field {name}: is passed over")
        if name == "K" and self._in_header:
            if not self._has_unit and self._setting.bar < 3:
                self._read_field("L", "1/16")
            self._in_header, self._current = False, next(iter(self.voices), "")
        elif name == "Q":
            tempo = tempo_in(value, (self.voice.setting if self.voices else self._setting).unit)
            self._fastest = max(self._fastest, float(tempo[1] * tempo[2]))
            if self.voices:
                self.voice.tempo = tempo
            else:
                self._tempo = tempo
        elif name == "V" and value:
            self._choose_voice(*[*value.split(maxsplit=1), ""][:2])
        elif name == "P" and self._in_header:
            self._order = value
        elif name == "P":
            self._part_starts.setdefault(value[:1], len(self.voice.bars) - 1 if self.voices else 0)
        elif name == "I":
            self._read_directive(value)
        elif name == "m":
            self.omissions.add("macros (m:) are not expanded")
        elif name == "T":
            self.title = self.title or plain(value)
        elif name == "C":
            self.composer = self.composer or plain(value)
        elif name == "U" and (found := re.fullmatch(r"([~H-Wh-w]) *= *[!+](.+)[!+]", value)):
            self._symbols[found[1]] = found[2]

    def _choose_voice(self, label: str, properties: str) -> None:
        if label == "1" and label not in self.voices and "" in self.voices:  # begun without its name
            self.voices = {key or label: voice for key, voice in self.voices.items()}
        self._current = label
        check_counts(staves=len(self.voices))
        self.voice.setting = self.voice.setting.with_staff(properties)
        if found := re.search(r'\b(?:name|nm)=(?:"([^"]*)"|(\S+))', properties):
            self.voice.name = plain((found[1] or found[2] or "").replace("\\n", " "))

    def _read_music(self, line: str) -> None:
        if "(&" in line:
            self.omissions.add(f"the overlay of several bars in line {self._line} is not read as one")
        for token in _TOKEN.finditer(f"{line} " if line else ""):
            try:
                if token.lastgroup == "field":
                    self._read_field(token[0][1], token[0][3:-1].strip())
                elif self.voices or token.lastgroup != "space":
                    self._read_token(token.lastgroup or "", token[0], self.voice)
            except EngraverError as error:
                self.faults.append((self._line, str(error)))
            if self.voices and token.lastgroup != "space":
                self._check(self.voice)

    def _check(self, voice: AbcVoice) -> None:
        """As it grows, so that a refusal is quick."""
        check_counts(measures=len(voice.bars), staves=len(self.voices))
        check_length(quarters=voice.quarters, seconds=60 * voice.quarters / self._fastest)

    def _read_token(self, kind: str, text: str, voice: AbcVoice) -> None:
        unit = voice.setting.unit
        match kind:
            case "note" | "chord" | "old_chord":
                notes = list(_NOTE.finditer(re.sub(r'![^!]*!|"[^"]*"', "", text)))
                outer = 1 if kind == "note" else _length(re.split(r"[]+]", text)[-1])
                if notes:
                    length = _checked(unit * _length(notes[0][4]) * outer, text)
                    voice.add([self._head(each) for each in notes], length)
            case "rest":
                voice.add([], _checked(unit * _length(text[1:]), text)).is_hidden = text[0] == "x"
            case "silence":
                check_counts(measures=len(voice.bars) + int(text[1:8] or 1))
                for index in range(int(text[1:8] or 1)):
                    if index:
                        voice.end_bar("|")
                    voice.add([], voice.setting.bar).fills_bar = True
            case "graces":
                notes = list(_NOTE.finditer(text))
                for note in notes:
                    length = _checked(_length(note[4]) / (2 if len(notes) == 1 else 4), text)
                    voice.add([self._head(note)], length, "{/" if text[1] == "/" else "{")
            case "line":
                voice.end_bar(text.lstrip("."))
            case "ending":
                if any(voice.bars[-1].layers):
                    voice.end_bar("|")
                voice.bars[-1].ending = text.strip("[.")
            case "tuplet":
                voice.start_tuplet(*(int(each or 0) for each in f"{text[1:]}::".split(":")[:3]))
            case "text":
                voice.decorations.append('"' + plain(text[1:-1]))
            case "broken":
                voice.break_rhythm(text)
            case "space":
                voice.is_beaming = False
            case "sign":
                _read_sign(text, voice)
            case "decoration" | "unknown" if kind == "decoration" or text in self._symbols:
                name = self._symbols.get(text, text[1:-1])
                voice.decorations.append(name := name if name.startswith("D.") else name.lower())
                if not _DECORATIONS.fullmatch(name):
                    self.omissions.add(f"the decoration !{name[:20]}! is passed over", len(voice.bars) - 1)
            case "unknown":
                raise EngraverError(_fault(text))

    def _head(self, note: re.Match[str]) -> Head:
        setting = self.voice.setting
        octave = 4 + note[2].islower() + note[3].count("'") - note[3].count(",") + setting.octave + setting.clef_octave
        if not 0 <= octave <= 8:
            raise EngraverError(f"{note[0][:12]} is too {'low' if octave < 0 else 'high'}")
        if "/" in note[0][: note.start(2) - note.start()]:
            self.omissions.add(MICROTONES, len(self.voice.bars) - 1)
        head = self.voice.head(note[1] or "", note[2].upper(), octave, self.reach)
        head.starts_tie, self._notes = bool(note[5]), self._notes + 1
        return head


def _without_text_blocks(lines: list[str]) -> Iterator[str]:
    """Their lines become comments, so that the others keep their numbers."""
    closer = ""
    for line in lines:
        if closer:
            closer = "" if re.match(rf"\s*(?:%%|I:) *{closer}", line) else closer
        elif found := re.match(r"\s*(?:%%|I:) *begin(text|ps|svg|ml|js)", line):
            closer = f"end{found[1]}"
        yield "%" if closer else line


def _check_counts(lines: list[str]) -> None:
    """By the letters alone, as reading that many would take long."""
    music = "\n".join(each.partition("%")[0] for each in lines if not FIELD_LINE.match(each))
    music = re.sub(r'"[^"\n]*"|![^!\s|]+!|\[[A-Za-z]:[^\]\n]*\]', "", music)
    check_counts(notes=sum(map(music.count, "ABCDEFGabcdefg")), rests=sum(map(music.count, "xzXZ")))


def _goes_on(following: str) -> bool:
    """An empty line ends a tune, yet people also leave one between its parts or voices."""
    return "|" in following or following.startswith(("V:", "P:", "K:", "M:", "[V:"))


def _read_sign(sign: str, voice: AbcVoice) -> None:
    if sign == "(":
        voice.open_slur()
    elif sign == ")":
        voice.close_slur()
    elif sign == "&":
        voice.bars[-1].layers.append([])
    else:
        for head in voice.last.heads if voice.last else ():
            head.starts_tie = True


def _length(text: str) -> Fraction:
    count, _, divisor = text.partition("/")
    digits = divisor.lstrip("/")
    below = int(digits[:6]) if digits else 2 ** text.count("/")
    return Fraction(int(count[:6] or 1), below) if below else Fraction(0)


def _checked(length: Fraction, text: str) -> Fraction:
    if not Fraction(1, 64) <= length <= _LONGEST:
        raise EngraverError(f"{text[:12]} is too {'long' if length > 1 else 'short'} for a note")
    return length


def _fault(text: str) -> str:
    character = text[0]
    if character in _CLOSERS:
        return f"{character} is not closed by {_CLOSERS[character]}"
    if character in "^_=":
        return f"the accidental {character} needs a note after it"
    if character in "0123456789/,'":
        return f"{character} must come straight after a note, as in C2 or c'"
    if character in "#♯♭":
        return "a sharp is written ^F and a flat _B"
    return f"{character!r} means nothing here in ABC; the notes are A to G"
