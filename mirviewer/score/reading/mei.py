"""The notes and measures of MEI as Verovio writes it, given the times that Verovio has worked out."""

import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, takewhile
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from mirviewer.score.model import SAME_PLACE, USUAL_TEMPO, Measure, Sign, TimeSignature
from mirviewer.score.pitches import STEPS, key_signature, midi_number
from mirviewer.score.reading.builder import FASTEST, SLOWEST, Note, ScoreBuilder, free_meter, staff_names
from mirviewer.score.reading.limits import check_counts
from mirviewer.score.reading.marks import mei_marks
from mirviewer.score.reading.omissions import MICROTONES, SLASHES, Omissions
from mirviewer.score.reading.playing_order import InnerLine
from mirviewer.score.reading.signs import OPENING_SIGNS, passes_in, sign_in

MEI = "{http://www.music-encoding.org/ns/mei}"
ID = "{http://www.w3.org/XML/1998/namespace}id"

_ALTERATIONS = {"s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "xs": 3, "sx": 3, "ts": 3, "tf": -3, "nf": -1, "ns": 1}
_ALTERATIONS |= {"n": 0, "": 0}
# Rounded as in MusicXML, where a half goes to the even number.
_MICROTONES = {"su": 2, "3qs": 2, "xd": 2, "xu": 2, "fd": -2, "3qf": -2, "ffu": -2, "ffd": -2}
_MICROTONES |= {"bms": 1, "kms": 1, "bs": 1, "bmf": -1, "kmf": -1, "bf": -1}
_OCTAVES = {"8": 1, "15": 2, "22": 3}
_LINE_SIGNS: dict[str, set[Sign]] = {"rptstart": {"repeat start"}, "rptend": {"repeat end"}}
_LINE_SIGNS["rptboth"] = {"repeat start", "repeat end"}
_UNPLAYED = {
    "beatRpt": "signs for a repeated beat are silent",
    "multiRpt": "signs that repeat more than two bars are silent",
    "cpMark": "marks such as colla parte are not followed",
    "gap": "a gap in the source is closed up",
    "oStaff": "an ossia staff is left out",
}
_OVERFULL = 0.01  # in quarters
_WHOLE_BARS = ("mRpt", "mRpt2", "mRest", "multiRest")


@dataclass
class _Staff:
    part: Element  # the staffDef, or the staffGrp of a keyboard
    name: str = ""
    semitones: int = 0
    key: dict[str, int] = field(default_factory=lambda: key_signature(0))
    is_drums: bool = False
    frets: dict[tuple[str, str], int] = field(default_factory=dict)  # the pitch at each course and fret, once asked


@dataclass
class MeiReader:
    """Most files state each note's sounding accidental. With `infers_accidentals`, key and bar supply the rest."""

    timemap: Sequence[Mapping[str, Any]]
    pitch_in_tablature: Callable[[str], int]  # by a note's id
    infers_accidentals: bool = False

    def read(self, root: Element, omissions: Omissions) -> ScoreBuilder:
        self._index_times()
        self._contents = ScoreBuilder(omissions=omissions)
        self._sections: dict[str, range] = {}
        self._octave_lines: list[tuple[set[str], float, float, int]] = []  # staves, span and octaves
        self._measure_starts = [start for start, _ in self._spans.values()]
        self._measures, self._section_starts = self._contents.measures, self._contents.section_starts
        self._staves: dict[str, _Staff] = {}
        self._meter: TimeSignature | None = None
        self._carried: set[Sign] = set()
        self._ties = {e.get("endid", "").lstrip("#"): e.get("startid", "").lstrip("#") for e in root.iter(f"{MEI}tie")}
        self._staff_names = {e.get(ID): staff.get("n", "") for staff in root.iter(f"{MEI}staff") for e in staff.iter()}
        for chord in root.iter(f"{MEI}chord"):
            if starts := [self._ons[each.attrib[ID]] for each in chord.iter() if each.get(ID) in self._ons]:
                self._places[chord.attrib[ID]] = min(starts)
        self._pitches: dict[str, int] = {}
        for body in root.iter(f"{MEI}body"):
            self._walk(body, ())
        for expansion in root.iter(f"{MEI}expansion"):
            self._read_expansion(expansion)
        self._contents.marks.update(mei_marks(root, self.timemap, self._measures))
        parts = [list(staves) for _, staves in groupby(self._staves.values(), lambda each: each.part)]
        self._contents.parts = staff_names([(staves[0].name, len(staves)) for staves in parts])
        return self._contents

    def _index_times(self) -> None:
        self._ons = {name: each["qstamp"] for each in self.timemap for name in each.get("on", ())}
        self._places = self._ons | {name: each["qstamp"] for each in self.timemap for name in each.get("restsOn", ())}
        self._offs = {name: each["qstamp"] for each in self.timemap for name in each.get("off", ())}
        starts = [(each["measureOn"], each["qstamp"]) for each in self.timemap if "measureOn" in each]
        ends = [*(place for _, place in starts[1:]), self.timemap[-1]["qstamp"]] if starts else []
        self._spans = {name: (start, end) for (name, start), end in zip(starts, ends, strict=True)}
        marks = [(each["qstamp"], float(each["tempo"])) for each in self.timemap if "tempo" in each]
        self._tempi = np.array([mark for mark in marks if SLOWEST <= mark[1] <= FASTEST] or [(0, USUAL_TEMPO)])

    def _walk(self, parent: Element, endings: tuple[int, ...]) -> None:
        for element in parent:
            tag, first = element.tag.removeprefix(MEI), len(self._measures)
            if tag in ("scoreDef", "staffDef"):
                self._define(element)
            elif tag == "measure":
                if element.get(ID) in self._spans:  # not in a reading that is left out
                    self._read_measure(element, endings)
            elif tag == "ending":
                self._walk(element, passes_in(element.get("label", "")) or passes_in(element.get("n", "")) or (1,))
            else:
                self._walk(element, endings)
                if tag == "mdiv" and 0 < first < len(self._measures):
                    self._measures[first] = replace(self._measures[first], starts_movement=True)
            self._sections[element.get(ID, "")] = range(first, len(self._measures))

    def _read_expansion(self, expansion: Element) -> None:
        names = [each.lstrip("#") for each in expansion.get("plist", "").split()]
        check_counts(sections=len(names) + sum(map(len, self._contents.orders)))
        if names and all(each in self._sections for each in names):
            self._contents.orders.append([self._sections[each] for each in names])
        elif names:
            self._omit("an order of playing that names unknown sections is passed over", is_here=False)

    def _omit(self, what: str, *, is_here: bool = True) -> None:
        self._contents.omissions.add(what, len(self._measures) if is_here else None)

    def _define(self, element: Element, group_name: str = "", keyboard: Element | None = None) -> None:
        name = _label(element)
        self._meter = _meter(element) or self._meter
        if element.tag == f"{MEI}staffDef":
            staff = self._staves.setdefault(element.get("n", "1"), _Staff(element if keyboard is None else keyboard))
            staff.name = staff.name or (name or group_name if keyboard is None else group_name or name)
            staff.frets = {}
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
            own = {each.get("n") for each in element.iter(f"{MEI}staffDef") if _key(each) is not None}
            _set_key([staff for number, staff in self._staves.items() if number not in own], element)

    def _read_measure(self, element: Element, endings: tuple[int, ...]) -> None:
        start, end = self._spans[element.attrib[ID]]
        if end - start < SAME_PLACE and any(each.tag.removeprefix(MEI) in _WHOLE_BARS for each in element.iter()):
            end = start + (self._meter or TimeSignature()).quarters  # the times end with the last note or rest
        for line in element.iter(f"{MEI}octave"):
            self._read_octave_line(line, start)
        self._octave_lines = [each for each in self._octave_lines if each[2] > start - SAME_PLACE]
        for tag in _UNPLAYED.keys() & {each.tag.removeprefix(MEI) for each in element.iter()}:
            self._omit(_UNPLAYED[tag])
        numbers = {name: number for number, name in enumerate(self._staves)}
        for written in element.iter(f"{MEI}staff"):
            if (staff := self._staves.get(name := written.get("n", ""))) is None:
                self._omit("a staff that is not defined is left out")
                continue
            self._meter = next(filter(None, map(_meter, written.iter(f"{MEI}meterSig"))), self._meter)
            if not staff.is_drums:
                self._read_notes(written, staff, numbers[name], end)
                self._read_repeats(written, numbers[name], start, end)
        if end - start < SAME_PLACE:
            return
        for time, line in self._placed(element, "barLine", end):
            if inner := _LINE_SIGNS.get(line.get("form", "")):
                lines = self._contents.inner_lines.setdefault(len(self._measures), [])
                lines.append(InnerLine(time - start, frozenset(inner)))
        for words in _directions(element):
            self._contents.read_words(_text(words), len(self._measures))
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
        if self.infers_accidentals and length > meter.quarters + _OVERFULL and element.get("metcon") != "false":
            self._omit("bars that are longer than their meter, as with an unmarked tuplet, keep that length")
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
        if right == "end":
            self._contents.beginnings.add(len(self._measures))

    def _placed(self, holder: Element, tag: str, end: float) -> list[tuple[float, Element]]:
        """These signs in its layers, each at the time of the next note or rest."""
        found = []
        for layer in holder.iter(f"{MEI}layer") if holder.find(f".//{MEI}{tag}") is not None else ():
            place = end
            for each in reversed(list(layer.iter())):
                place = self._places.get(each.get(ID, ""), place)
                found += [(place, each)] * (each.tag == f"{MEI}{tag}")
        return sorted(found, key=lambda each: each[0])

    def _read_octave_line(self, line: Element, start: float) -> None:
        def place(name: str, stamp: str) -> float | None:
            if (name := line.get(name, "").lstrip("#")) in self._places:
                return float(self._places[name])
            if not (found := re.fullmatch(r"(?:(\d+)m *\+ *)?(\d+\.?\d*)", line.get(stamp, ""))):
                return None
            later = min(bisect_left(self._measure_starts, start) + int(found[1] or 0), len(self._measure_starts) - 1)
            unit = (self._meter or TimeSignature()).unit
            return float(self._measure_starts[later] + max(0, float(found[2]) - 1) * 4 / unit)

        first, last = place("startid", "tstamp"), place("endid", "tstamp2")
        octaves = _OCTAVES.get(line.get("dis", ""), 0) * (-1 if line.get("dis.place") == "below" else 1)
        staves = set(line.get("staff", "").split()) or {self._staff_names.get(line.get("startid", "")[1:], "")}
        if line.get("coll") == "coll":
            self._omit("the doubling that an octave line asks for is left out")
        elif first is not None and last is not None and octaves:
            self._octave_lines.append((staves, first, last, octaves))
        elif self.infers_accidentals:
            self._omit("an octave line without both ends counts only for notes that state their sounding octave")

    def _octave_shift(self, staff: str, place: float) -> int:
        lines = (each for each in self._octave_lines if staff in each[0] and self.infers_accidentals)
        return next((shift for _, first, last, shift in lines if first - SAME_PLACE < place < last + SAME_PLACE), 0)

    def _unnamed_pitch(self, note: Element, staff: _Staff) -> int | None:
        if note.get("pnum", "").isdecimal():
            return int(note.attrib["pnum"])
        if "tab.course" in note.attrib and "tab.fret" in note.attrib:
            if (position := (note.attrib["tab.course"], note.attrib["tab.fret"])) not in staff.frets:
                staff.frets[position] = self.pitch_in_tablature(note.attrib[ID]) + staff.semitones
            return staff.frets[position]
        self._omit("notes without a proper pitch are left out")
        return None

    def _read_notes(self, written: Element, staff: _Staff, number: int, end: float) -> None:
        keys = self._placed(written, "keySig", end)
        in_force: dict[tuple[str, int], int] = {}
        tied = {note for chord in written.iter(f"{MEI}chord") if _ends_tie(chord) for note in chord}
        notes = [each for each in written.iter(f"{MEI}note") if each.get(ID) in self._ons]
        for note in sorted(notes, key=lambda each: self._ons[each.attrib[ID]]):
            name, step = note.attrib[ID], (note.get("pname.ges") or note.get("pname", "")).upper()
            start, is_struck = self._ons[name], not (name in self._ties or _ends_tie(note) or note in tied)
            while keys and keys[0][0] < start + SAME_PLACE:
                _set_key([staff], keys.pop(0)[1])
                in_force = {}
            if note.get("head.shape") == "slash":
                self._omit(SLASHES)
                continue
            if step not in STEPS or not (octave_text := note.get("oct.ges") or note.get("oct")):
                if (pitch := self._unnamed_pitch(note, staff)) is not None:
                    self._contents.notes.append(
                        Note(start, self._offs.get(name, start), pitch, number, is_struck, name)
                    )
                continue
            octave, holders = int(octave_text), (note, *note.iter(f"{MEI}accid"))
            octave += 0 if "oct.ges" in note.attrib else self._octave_shift(written.get("n", ""), start)
            shown, sounding = (next(filter(None, (e.get(a) for e in holders)), "") for a in ("accid", "accid.ges"))
            if (alteration := _ALTERATIONS.get(sounding or shown)) is None:
                alteration = _MICROTONES.get(sounding or shown, 0)
                self._omit(MICROTONES)
            if shown:
                in_force[step, octave] = alteration
            elif self.infers_accidentals and not sounding:
                alteration = in_force.get((step, octave), staff.key[step])
            pitch = midi_number(step, alteration, octave) + staff.semitones
            held = self._pitches.get(self._ties.get(name, ""))
            if held is not None and not (shown or sounding) and abs(held - pitch) <= 2:
                pitch = held  # a tie carries its accidental over the bar line
            self._pitches[name] = pitch
            self._contents.notes.append(Note(start, self._offs.get(name, start), pitch, number, is_struck, name))
        for _, key in keys:
            _set_key([staff], key)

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


def _key(element: Element) -> dict[str, int] | None:
    sign = element if element.tag == f"{MEI}keySig" else element.find(f"{MEI}keySig")
    if listed := [] if sign is None else sign.findall(f"{MEI}keyAccid"):
        return key_signature(0) | {e.get("pname", "").upper(): _ALTERATIONS.get(e.get("accid", ""), 0) for e in listed}
    text = element.get("keysig") or element.get("key.sig", "") if sign is None else sign.get("sig", "")
    match = re.fullmatch(r"(\d+)([sf]?)", text)
    return key_signature(int(match[1]) * (-1 if match[2] == "f" else 1)) if match else None


def _set_key(staves: Sequence[_Staff], element: Element) -> None:
    if (key := _key(element)) is not None:
        for staff in staves:
            staff.key = key


def _directions(measure: Element) -> list[Element]:
    return [each for each in measure.iter() if each.tag.removeprefix(MEI) in ("dir", "repeatMark", "tempo", "reh")]


def _signs(measure: Element) -> Iterator[Sign]:
    for element in _directions(measure):
        glyphs = [each.get("glyph.name", "") for each in element.iter()]
        for text in (element.get("func", ""), element.get("type", ""), _text(element), *glyphs):
            if sign := sign_in(text):
                yield sign
