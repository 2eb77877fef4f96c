"""The notes and measures of MEI as Verovio writes it, given the times that Verovio has worked out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, takewhile
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from mirviewer.score.model import SAME_PLACE, USUAL_TEMPO, Measure, Sign, TimeSignature
from mirviewer.score.pitches import STEPS, key_signature, midi_number
from mirviewer.score.reading.builder import FASTEST, SLOWEST, Note, ScoreBuilder, free_meter, staff_names
from mirviewer.score.reading.limits import check_counts
from mirviewer.score.reading.signs import OPENING_SIGNS, passes_in, sign_in

MEI = "{http://www.music-encoding.org/ns/mei}"
ID = "{http://www.w3.org/XML/1998/namespace}id"

_ALTERATIONS = {"s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "xs": 3, "sx": 3, "ts": 3, "tf": -3, "nf": -1, "ns": 1}
_WHOLE_BARS = ("mRpt", "mRpt2", "mRest", "multiRest")


@dataclass
class _Staff:
    part: Element  # the staffDef, or the staffGrp of a keyboard
    name: str = ""
    semitones: int = 0
    key: dict[str, int] = field(default_factory=lambda: key_signature(0))
    is_drums: bool = False


@dataclass
class MeiReader:
    """Most files state each note's sounding accidental. With `infers_accidentals`, key and bar supply the rest."""

    timemap: Sequence[Mapping[str, Any]]
    infers_accidentals: bool = False

    def read(self, root: Element) -> ScoreBuilder:
        self._index_times()
        self._contents = ScoreBuilder()
        self._measures, self._section_starts = self._contents.measures, self._contents.section_starts
        self._staves: dict[str, _Staff] = {}
        self._meter: TimeSignature | None = None
        self._carried: set[Sign] = set()
        self._ties = {e.get("endid", "").lstrip("#"): e.get("startid", "").lstrip("#") for e in root.iter(f"{MEI}tie")}
        self._pitches: dict[str, int] = {}
        for body in root.iter(f"{MEI}body"):
            self._walk(body, ())
        parts = [list(staves) for _, staves in groupby(self._staves.values(), lambda each: each.part)]
        self._contents.parts = staff_names([(staves[0].name, len(staves)) for staves in parts])
        return self._contents

    def _index_times(self) -> None:
        self._ons = {name: each["qstamp"] for each in self.timemap for name in each.get("on", ())}
        self._offs = {name: each["qstamp"] for each in self.timemap for name in each.get("off", ())}
        starts = [(each["measureOn"], each["qstamp"]) for each in self.timemap if "measureOn" in each]
        ends = [*(place for _, place in starts[1:]), self.timemap[-1]["qstamp"]] if starts else []
        self._spans = {name: (start, end) for (name, start), end in zip(starts, ends, strict=True)}
        marks = [(each["qstamp"], float(each["tempo"])) for each in self.timemap if "tempo" in each]
        self._tempi = np.array([mark for mark in marks if SLOWEST <= mark[1] <= FASTEST] or [(0, USUAL_TEMPO)])

    def _walk(self, parent: Element, endings: tuple[int, ...]) -> None:
        for element in parent:
            tag = element.tag.removeprefix(MEI)
            if tag in ("scoreDef", "staffDef"):
                self._define(element)
            elif tag == "measure":
                if element.get(ID) in self._spans:  # not in a reading that is left out
                    self._read_measure(element, endings)
            elif tag == "ending":
                self._walk(element, passes_in(element.get("label", "")) or passes_in(element.get("n", "")) or (1,))
            else:
                first = len(self._measures)
                self._walk(element, endings)
                if tag == "mdiv" and 0 < first < len(self._measures):
                    self._measures[first] = replace(self._measures[first], starts_movement=True)

    def _define(self, element: Element, group_name: str = "", keyboard: Element | None = None) -> None:
        name = _label(element)
        self._meter = _meter(element) or self._meter
        if element.tag == f"{MEI}staffDef":
            staff = self._staves.setdefault(element.get("n", "1"), _Staff(element if keyboard is None else keyboard))
            staff.name = staff.name or (name or group_name if keyboard is None else group_name or name)
            staff.semitones = round(float(element.get("trans.semi", staff.semitones)))
            clef = element.find(f"{MEI}clef")
            if shape := element.get("clef.shape") if clef is None else clef.get("shape"):
                staff.is_drums = shape == "perc" or element.get("lines") == "1"
            _set_key([staff], element)
            return
        children = [each for each in element if each.tag in (f"{MEI}staffGrp", f"{MEI}staffDef")]
        is_braced = "brace" in (each.get("symbol") for each in (element, *element.iterfind(f"{MEI}grpSym")))
        names = {_label(each) for each in children} - {""}
        is_keyboard = len(children) > 1 and len(names) < 2 and (is_braced or bool(name and not names))
        for child in children:
            self._define(
                child,
                name or group_name or (min(names, default="") if is_keyboard else ""),
                element if is_keyboard else None,
            )
        if element.tag == f"{MEI}scoreDef":
            own = {each.get("n") for each in element.iter(f"{MEI}staffDef") if _sharps(each) is not None}
            _set_key([staff for number, staff in self._staves.items() if number not in own], element)

    def _read_measure(self, element: Element, endings: tuple[int, ...]) -> None:
        start, end = self._spans[element.attrib[ID]]
        if end - start < SAME_PLACE and any(each.tag.removeprefix(MEI) in _WHOLE_BARS for each in element.iter()):
            end = start + (self._meter or TimeSignature()).quarters  # the times end with the last note or rest
        for number, (name, staff) in enumerate(self._staves.items()):
            for written in element.iterfind(f"{MEI}staff[@n='{name}']"):
                self._meter = next(filter(None, map(_meter, written.iter(f"{MEI}meterSig"))), self._meter)
                if not staff.is_drums:
                    self._read_notes(written, staff, number)
                    self._read_repeats(written, number, start, end)
                for key in written.iter(f"{MEI}keySig"):
                    _set_key([staff], key)
        if end - start < SAME_PLACE:
            return
        left, right = element.get("left", ""), element.get("right", "")
        signs, self._carried = self._carried | set(_signs(element)), set()
        if left in ("rptstart", "rptboth"):
            signs.add("repeat start")
        if left in ("rptend", "rptboth") and self._measures:
            self._measures[-1] = replace(self._measures[-1], signs=self._measures[-1].signs | {"repeat end"})
        if right in ("rptstart", "rptboth"):
            self._carried.add("repeat start")
        if right in ("rptend", "rptboth"):
            signs.add("repeat end")
        rests = max((int(each.get("num", 1)) for each in element.iter(f"{MEI}multiRest")), default=1)
        check_counts(measures=len(self._measures) + rests)
        bar, length = element.get("n", "").strip(), (end - start) / rests
        meter = self._meter or free_meter(length)
        tempo = float(self._tempi[max(0, np.searchsorted(self._tempi[:, 0], (start + end) / 2) - 1), 1])
        for rest in range(rests):
            own = {sign for sign in signs if rest == (0 if sign in OPENING_SIGNS else rests - 1)}
            number_text = str(int(bar) + rest) if bar.isdecimal() else bar
            place = (start + rest * length, length)
            self._measures.append(
                Measure(number_text, *place, meter, 0, tempo, frozenset(own), endings, element.attrib[ID])
            )
        if right in ("end", "dbl", "rptend", "rptboth"):
            self._section_starts.add(len(self._measures))

    def _read_notes(self, written: Element, staff: _Staff, number: int) -> None:
        in_force: dict[tuple[str, int], int] = {}
        tied = {note for chord in written.iter(f"{MEI}chord") if _ends_tie(chord) for note in chord}
        notes = [each for each in written.iter(f"{MEI}note") if each.get(ID) in self._ons]
        for note in sorted(notes, key=lambda each: self._ons[each.attrib[ID]]):
            name, step = note.attrib[ID], (note.get("pname.ges") or note.get("pname", "")).upper()
            if step not in STEPS or not (octave_text := note.get("oct.ges") or note.get("oct")):
                continue
            octave, holders = int(octave_text), (note, *note.iter(f"{MEI}accid"))
            shown, sounding = (next(filter(None, (e.get(a) for e in holders)), "") for a in ("accid", "accid.ges"))
            alteration = _ALTERATIONS.get(sounding or shown, 0)
            if shown:
                in_force[step, octave] = alteration
            elif self.infers_accidentals and not sounding:
                alteration = in_force.get((step, octave), staff.key[step])
            pitch = midi_number(step, alteration, octave) + staff.semitones
            held = self._pitches.get(self._ties.get(name, ""))
            if held is not None and not (shown or sounding) and abs(held - pitch) <= 2:
                pitch = held  # a tie carries its accidental over the bar line
            self._pitches[name] = pitch
            start, is_struck = self._ons[name], not (name in self._ties or _ends_tie(note) or note in tied)
            self._contents.notes.append(Note(start, self._offs.get(name, start), pitch, number, is_struck, name))

    def _read_repeats(self, written: Element, number: int, start: float, end: float) -> None:
        """The signs for "as in the bar, the two bars or the half bar before"."""
        for sign in written.iter():
            tag, name = sign.tag.removeprefix(MEI), sign.get(ID, "")
            if tag == "halfmRpt":
                self._repeat(number, (start + end) / 2, end, (end - start) / 2, name)
            elif tag == "mRpt" and self._measures:
                self._repeat(number, start, end, self._measures[-1].length, name)
            elif tag == "mRpt2" and len(self._measures) > 1:
                distance = start - self._measures[-2].start
                self._repeat(number, start, start + distance, distance, name)

    def _repeat(self, number: int, start: float, end: float, distance: float, name: str) -> None:
        recent = takewhile(lambda each: each.start > start - 3 * distance, reversed(self._contents.notes))
        self._contents.repeat((each for each in recent if each.staff == number), start, end, distance, name)


def _ends_tie(element: Element) -> bool:
    return element.get("tie", "")[:1] in ("m", "t")


def _label(element: Element) -> str:
    return _text(element.find(f"{MEI}label")) or element.get("label", "")


def _text(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())


def _meter(element: Element) -> TimeSignature | None:
    sign = element if element.tag == f"{MEI}meterSig" else element.find(f"{MEI}meterSig")
    count, unit, symbol = (
        element.get(f"meter.{name}", "") if sign is None else sign.get(name, "") for name in ("count", "unit", "sym")
    )
    if (beats := sum(map(int, re.findall(r"\d+", count)))) and unit.isdecimal() and int(unit):
        return TimeSignature(beats, int(unit))
    return {"common": TimeSignature(4, 4), "cut": TimeSignature(2, 2)}.get(symbol) or (
        TimeSignature(beats, 4) if beats else None
    )


def _sharps(element: Element) -> int | None:
    sign = element if element.tag == f"{MEI}keySig" else element.find(f"{MEI}keySig")
    text = element.get("keysig") or element.get("key.sig", "") if sign is None else sign.get("sig", "")
    match = re.fullmatch(r"(\d+)([sf]?)", text)
    return int(match[1]) * (-1 if match[2] == "f" else 1) if match else None


def _set_key(staves: Sequence[_Staff], element: Element) -> None:
    if (sharps := _sharps(element)) is not None:
        for staff in staves:
            staff.key = key_signature(sharps)


def _signs(measure: Element) -> Iterator[Sign]:
    for element in measure:
        if element.tag.removeprefix(MEI) in ("dir", "repeatMark", "tempo", "reh"):
            glyphs = [each.get("glyph.name", "") for each in element.iter()]
            for text in (element.get("func", ""), element.get("type", ""), _text(element), *glyphs):
                if sign := sign_in(text):
                    yield sign
