"""A tune as MusicXML."""

import math
import re
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement

from mirviewer.score.pitches import key_signature
from mirviewer.score.reading.abc.fields import Setting
from mirviewer.score.reading.abc.tune import Tune
from mirviewer.score.reading.abc.voice import AbcBar, AbcVoice, Event
from mirviewer.score.reading.limits import check_counts
from mirviewer.score.reading.signs import passes_in

_NAMES = ("long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th")
# The type and the dots of every length that one note can show, longest first.
_VALUES = {
    Fraction(16, 2**index) * (2 - Fraction(1, 2**dots)): (name, dots)
    for index, name in enumerate(_NAMES)
    for dots in (3, 2, 1, 0)
}
_ACCIDENTALS = {-2: "flat-flat", -1: "flat", 0: "natural", 1: "sharp", 2: "double-sharp"}
_LINES = {"||": "light-light", "|]": "light-heavy", "[|": "heavy-light", "[|]": "none"}
_MARKS = {
    "fermata": "fermata",
    "trill": "ornaments/trill-mark",
    "arpeggio": "arpeggiate",
    "upbow": "technical/up-bow",
    "downbow": "technical/down-bow",
    "wedge": "articulations/staccatissimo",
    "breath": "articulations/breath-mark",
    **{name: f"articulations/{name}" for name in ("staccato", "tenuto")},
    **dict.fromkeys(("accent", "emphasis", ">"), "articulations/accent"),
    **dict.fromkeys(("turn", "roll"), "ornaments/turn"),
    **dict.fromkeys(("mordent", "lowermordent"), "ornaments/mordent"),
    **dict.fromkeys(("pralltriller", "uppermordent"), "ornaments/inverted-mordent"),
}
_WORDS = {"D.C.": "D.C.", "D.S.": "D.S.", "dacapo": "Da Capo", "dacoda": "To Coda", "fine": "Fine"}
_WORDS |= {f"{jump}al{to.lower()}": f"{jump} al {to}" for jump in ("D.C.", "D.S.") for to in ("Fine", "Coda")}
_WORDS |= {"dasegno": "D.S.", "alcoda": "To Coda", "D.C.alsegno": "D.C. al Segno"}
_WEDGES = {"<(": "crescendo", ">(": "diminuendo", "<)": "stop", ">)": "stop"}
_CHORD_SYMBOL = re.compile(r"([A-G])([#b♯♭]?)((?:maj|min|dim|aug|sus|add|[-+mMo°ø#b\d()])*(?:/[A-Ga-g][#b]?)?)")


def musicxml_of(tune: Tune) -> Element:
    for voice in tune.voices.values():
        voice.end_bar("|")
        if len(voice.bars) > 1:  # "D.C." is often written after the last line
            voice.bars[-2].decorations += voice.decorations
    root = Element("score-partwise", version="3.1")
    _add(root, "work/work-title", tune.title)
    if tune.composer:
        _add(root, "identification/creator", tune.composer, type="composer")
    voices, names = [each for each in tune.voices.values() if len(each.bars) > 1], _add(root, "part-list")
    counts = [len(each.bars) - 1 for each in voices]
    check_counts(staff_measures=len(counts) * max(counts, default=0))
    if len(set(counts)) > 1:
        tune.omissions.add("its voices have different numbers of bars", min(counts))
    for number, voice in enumerate(voices, 1):
        _add(_add(names, "score-part", id=f"P{number}"), "part-name", voice.name)
        _PartWriter(voice).write(_add(root, "part", id=f"P{number}"), max(counts))
    return root


class _PartWriter:
    def __init__(self, voice: AbcVoice) -> None:
        self._bars = voice.bars[:-1]  # the last is the empty one after the last line
        events = [each for bar in self._bars for layer in bar.layers for each in layer]
        self._divisions = math.lcm(*(piece.duration.denominator for each in events for piece in _pieces(each)))
        octaves = [head.octave for each in events for head in each.heads]
        self._clef = "F4" if 3 * sum(each < 4 for each in octaves) > 2 * len(octaves) else "G2"
        self._setting: Setting | None = None

    def write(self, part: Element, count: int) -> None:
        for index, bar in enumerate(self._bars):
            measure = _add(part, "measure", number="")
            before, after = (self._bars[i].ending if 0 <= i < len(self._bars) else "" for i in (index - 1, index + 1))
            _write_left_line(measure, bar, bar.ending not in ("", before))
            layers = [[piece for each in layer for piece in _pieces(each)] for layer in bar.layers if layer]
            for number, events in enumerate(layers, 1):
                for event, beam in zip(events, _beams(events), strict=True):
                    if number == 1 and event.setting != self._setting:
                        self._write_setting(_add(measure, "attributes"), event.setting)
                    _write_directions(measure, event.decorations, event.tempo)
                    self._write_event(measure, event, number, beam)
                if number < len(layers):
                    _add(measure, "backup/duration", sum(each.duration for each in events) * self._divisions)
            _write_directions(measure, bar.decorations, None)
            _write_right_line(measure, bar, bar.ending not in ("", after))
        for _ in range(count - len(self._bars)):
            _add(part, "measure", number="")

    def _write_setting(self, attributes: Element, new: Setting) -> None:
        old, self._setting = self._setting, new
        if not old:
            _add(attributes, "divisions", self._divisions)
        if not old or old.key != new.key:
            key = _add(attributes, "key")
            if new.key == key_signature(new.sharps):
                _add(key, "fifths", new.sharps)
            else:
                for step in filter(new.key.__getitem__, new.key):
                    _add(key, "key-step", step)
                    _add(key, "key-alter", new.key[step])
        if new.meter != (old.meter if old else ""):
            symbol = {"C": {"symbol": "common"}, "C|": {"symbol": "cut"}}.get(new.meter, {})
            time = _add(attributes, "time", None, **symbol)
            for name, text in (
                zip(("beats", "beat-type"), new.time, strict=True) if new.meter else [("senza-misura", "")]
            ):
                _add(time, name, text)
        if not old or (old.clef, old.clef_octave, old.is_drums) != (new.clef, new.clef_octave, new.is_drums):
            clef, name = _add(attributes, "clef"), "percussion3" if new.is_drums else new.clef or self._clef
            _add(clef, "sign", name[:-1])
            _add(clef, "line", name[-1])
            if new.clef_octave:
                _add(clef, "clef-octave-change", new.clef_octave)
        if new.semitones != (old.semitones if old else 0):
            _add(attributes, "transpose/chromatic", new.semitones)

    def _write_event(self, measure: Element, event: Event, layer: int, beam: str) -> None:
        for index, head in enumerate(event.heads or [None]):
            note = SubElement(measure, "note", {"print-object": "no"} if event.is_hidden else {})
            notations = Element("notations")
            if event.grace:
                _add(note, "grace", slash="yes" if event.grace == "{/" else "no")
            if index:
                _add(note, "chord")
            if head:
                pitch = _add(note, "pitch")
                for name, value in (("step", head.step), ("alter", head.alteration), ("octave", head.octave)):
                    _add(pitch, name, value)
                for kind in ["stop"] * head.ends_tie + ["start"] * head.starts_tie:
                    _add(notations, "tied", type=kind)
            else:
                _add(note, "rest", measure="yes" if event.fills_bar else "no")
            if not event.grace:
                _add(note, "duration", event.duration * self._divisions)
            _add(note, "voice", layer)
            if not event.fills_bar:
                _write_value(note, event.length, "type", "dot")
            if head and head.is_marked:
                _add(note, "accidental", _ACCIDENTALS[head.alteration])
            if event.ratio != (1, 1):
                ratio = _add(note, "time-modification")
                _add(ratio, "actual-notes", event.ratio[0])
                _add(ratio, "normal-notes", event.ratio[1])
            if not index:
                if beam:
                    _add(note, "beam", beam, number="1")
                _write_marks(notations, event)
            if len(notations):
                note.append(notations)


def _add(parent: Element, path: str, text: object = None, **attributes: str) -> Element:
    for name in path.split("/"):
        parent = SubElement(parent, name)
    parent.text = None if text is None else str(text)
    parent.attrib.update(attributes)
    return parent


def _pieces(event: Event) -> list[Event]:
    """A length that no single note shows, such as five eighths, becomes tied notes."""
    if event.length in _VALUES or event.fills_bar or event.grace:
        return [event]
    lengths, left = [], event.length
    while left:
        lengths.append(next((each for each in _VALUES if each <= left and _VALUES[each][1] < 2), left))
        left -= lengths[-1]
    if lengths[-1] not in _VALUES:
        return [event]
    pieces = []
    for index, length in enumerate(lengths):
        heads = [replace(each, starts_tie=each.starts_tie or index + 1 < len(lengths)) for each in event.heads]
        piece = replace(event, heads=heads, length=length)
        if index:
            piece.heads = [replace(each, ends_tie=True, is_marked=False) for each in heads]
            piece.slurs, piece.decorations, piece.tempo = [], [], None
        piece.tuplet = [each for each in event.tuplet if index == (0 if each == "start" else len(lengths) - 1)]
        pieces.append(piece)
    return pieces


def _beams(events: list[Event]) -> list[str]:
    groups: list[list[int]] = []
    is_open = False
    for is_grace, run in groupby(range(len(events)), lambda index: bool(events[index].grace)):
        if is_grace:
            groups.insert(0, list(run))
            continue
        for index in run:
            event = events[index]
            has_flag = bool(event.heads) and event.length < 1
            if has_flag and is_open and event.is_beamed:
                groups[-1].append(index)
            elif has_flag:
                groups.append([index])
            is_open = has_flag
    beams = [""] * len(events)
    for group in (each for each in groups if len(each) > 1):
        for index in group:
            beams[index] = "begin" if index == group[0] else "end" if index == group[-1] else "continue"
    return beams


def _write_value(parent: Element, length: Fraction, type_tag: str, dot_tag: str) -> None:
    name, dots = _VALUES.get(length) or _VALUES[min(_VALUES, key=lambda each: (_VALUES[each][1], abs(each - length)))]
    _add(parent, type_tag, name)
    for _ in range(dots):
        _add(parent, dot_tag)


def _write_marks(notations: Element, event: Event) -> None:
    for kind in event.tuplet:
        _add(notations, "tuplet", type=kind)
    for kind, number in event.slurs:
        _add(notations, "slur", type=kind, number=str(number))
    for name in event.decorations:
        if name in _MARKS:
            _add(notations, _MARKS[name])
        elif name.isdecimal():
            _add(notations, "technical/fingering", name)


def _write_directions(measure: Element, decorations: list[str], tempo: tuple[str, Fraction, int] | None) -> None:
    def direction(place: str = "above") -> Element:
        return _add(measure, "direction", placement=place)

    if tempo:
        (words, beat, rate), mark = tempo, direction()
        if words:
            _add(mark, "direction-type/words", f"{words} ")
        if rate:
            metronome = _add(mark, "direction-type/metronome")
            _write_value(metronome, beat, "beat-unit", "beat-unit-dot")
            _add(metronome, "per-minute", rate)
            _add(mark, "sound", tempo=str(float(beat * rate)))
    for name in decorations:
        wedge = _WEDGES.get(name.replace("crescendo", "<").replace("diminuendo", ">"))
        if name[:1] == '"' and (found := _CHORD_SYMBOL.fullmatch(name[1:])):
            harmony = _add(measure, "harmony")
            root = _add(harmony, "root")
            _add(root, "root-step", found[1])
            if found[2]:
                _add(root, "root-alter", 1 if found[2] in "#♯" else -1)
            _add(harmony, "kind", "other").set("text", found[3])
        elif name[:1] == '"' or name in _WORDS:
            text = _WORDS.get(name) or name[1:].lstrip("^_<>@")
            _add(direction("below" if name[1:2] == "_" else "above"), "direction-type/words", text)
        elif name in ("segno", "coda"):
            _add(direction(), f"direction-type/{name}")
        elif re.fullmatch(r"p{1,4}|f{1,4}|m[pf]|sfz?|fp", name):
            _add(direction("below"), f"direction-type/dynamics/{name}")
        elif wedge:
            _add(direction("below"), "direction-type/wedge", type=wedge)


def _write_left_line(measure: Element, bar: AbcBar, starts_ending: bool) -> None:
    if starts_ending or bar.starts_repeat:
        line = _add(measure, "barline", location="left")
        if starts_ending:
            _add(line, "ending", f"{bar.ending}.", number=_passes(bar), type="start")
        if bar.starts_repeat:
            _add(line, "bar-style", "heavy-light")
            _add(line, "repeat", direction="forward")


def _write_right_line(measure: Element, bar: AbcBar, stops_ending: bool) -> None:
    line, repeats = _add(measure, "barline", location="right"), bar.line.startswith(":")
    _add(line, "bar-style", "light-heavy" if repeats else _LINES.get(bar.line, "regular"))
    if stops_ending:
        _add(line, "ending", number=_passes(bar), type="stop" if repeats else "discontinue")
    if repeats:
        _add(line, "repeat", direction="backward")
    if "fermata" in bar.decorations:
        _add(line, "fermata")


def _passes(bar: AbcBar) -> str:
    return ", ".join(map(str, passes_in(bar.ending)))
