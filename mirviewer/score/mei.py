"""The notes and measures of MEI as Verovio writes it, given the times that Verovio has worked out."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from mirviewer.score.bars import counted
from mirviewer.score.model import SAME_PLACE, USUAL_TEMPO, Measure, Meter, Notes, Sign

MEI = "{http://www.music-encoding.org/ns/mei}"
ID = "{http://www.w3.org/XML/1998/namespace}id"

_STEPS = dict(zip("cdefgab", (0, 2, 4, 5, 7, 9, 11), strict=True))
_ALTERATIONS = {"s": 1, "f": -1, "ss": 2, "x": 2, "ff": -2, "xs": 3, "sx": 3, "ts": 3, "tf": -3, "nf": -1, "ns": 1}
_SHARPS = "fcgdaeb"
_WORDS: tuple[tuple[str, Sign], ...] = (
    (r"\bd\. ?s\b|\bds al\b|dal ?segno|\bal segno", "dal segno"),
    (r"\bd\. ?c\b|\bdc al\b|da ?capo", "da capo"),
    (r"\b(to|al|alla) ?coda|\btocoda", "to coda"),
    (r"^\W*(fine|fin)\W*$", "fine"),
    (r"^\W*segno\W*$|[\ue047𝄋]", "segno"),
    (r"^\W*coda\W*$|[\ue048𝄌]", "coda"),
)
_SLOWEST, _FASTEST = 10, 600


@dataclass
class _Staff:
    name: str = ""
    semitones: int = 0
    sharps: int = 0
    is_drums: bool = False


@dataclass
class MeiReader:
    """Most files state each note's sounding accidental. With `infers_accidentals`, key and bar supply the rest.

    `transpositions` gives semitones by measure and staff, where the MEI has lost them.
    """

    timemap: Sequence[Mapping[str, Any]]
    infers_accidentals: bool = False
    transpositions: Mapping[tuple[int, int], int] = field(default_factory=dict)

    def read(self, root: Element) -> tuple[tuple[str, ...], tuple[Measure, ...], Notes, tuple[str, ...]]:
        """The parts' names, the measures, the notes and their ids."""
        self._index_times()
        self._staves: dict[str, _Staff] = {}
        self._meter: Meter | None = None
        self._measures: list[Measure] = []
        self._rows: list[tuple[float, float, int, int, bool, str]] = []
        self._section_starts: set[int] = set()
        self._carried: set[Sign] = set()
        self._ties = {e.get("endid", "").lstrip("#"): e.get("startid", "").lstrip("#") for e in root.iter(f"{MEI}tie")}
        self._pitches: dict[str, int] = {}
        for body in root.iter(f"{MEI}body"):
            self._walk(body, ())
        *columns, ids = zip(*sorted(self._rows), strict=True) if self._rows else [()] * 6
        kinds = (float, float, np.int64, np.int64, bool)
        notes = Notes(*(np.array(column, kind) for column, kind in zip(columns, kinds, strict=True)))
        names = tuple(staff.name or f"Staff {number}" for number, staff in enumerate(self._staves.values(), 1))
        return names, counted(self._measures, self._section_starts), notes, ids

    def _index_times(self) -> None:
        self._ons = {name: each["qstamp"] for each in self.timemap for name in each.get("on", ())}
        self._offs = {name: each["qstamp"] for each in self.timemap for name in each.get("off", ())}
        starts = [(each["measureOn"], each["qstamp"]) for each in self.timemap if "measureOn" in each]
        ends = [*(place for _, place in starts[1:]), self.timemap[-1]["qstamp"]] if starts else []
        self._spans = {name: (start, end) for (name, start), end in zip(starts, ends, strict=True)}
        marks = [(each["qstamp"], float(each["tempo"])) for each in self.timemap if "tempo" in each]
        self._tempi = np.array([mark for mark in marks if _SLOWEST <= mark[1] <= _FASTEST] or [(0, USUAL_TEMPO)])

    def _walk(self, parent: Element, endings: tuple[int, ...]) -> None:
        for element in parent:
            tag = element.tag.removeprefix(MEI)
            if tag in ("scoreDef", "staffDef"):
                self._define(element, "")
            elif tag == "measure":
                if element.get(ID) in self._spans:  # not in a reading that is left out
                    self._read_measure(element, endings)
            elif tag == "ending":
                self._walk(
                    element, _passes(f"{element.get('n', '')} {element.get('label', '')}") or (len(endings) + 1,)
                )
            else:
                if tag == "mdiv":
                    self._section_starts.add(len(self._measures))
                self._walk(element, endings)

    def _define(self, element: Element, group_name: str) -> None:
        name = _text(element.find(f"{MEI}label")) or element.get("label", "")
        self._meter = _meter(element) or self._meter
        if element.tag == f"{MEI}staffDef":
            staff = self._staves.setdefault(element.get("n", "1"), _Staff())
            staff.name = staff.name or name or group_name
            staff.semitones = round(float(element.get("trans.semi", staff.semitones)))
            clef = element.find(f"{MEI}clef")
            if shape := element.get("clef.shape") if clef is None else clef.get("shape"):
                staff.is_drums = shape == "perc" or element.get("lines") == "1"
            _set_key([staff], element)
            return
        children = [each for each in element if each.tag in (f"{MEI}staffGrp", f"{MEI}staffDef")]
        for child in children:
            self._define(child, name or group_name)
        if element.tag == f"{MEI}scoreDef":
            own = {each.get("n") for each in element.iter(f"{MEI}staffDef") if _sharps(each) is not None}
            _set_key([staff for number, staff in self._staves.items() if number not in own], element)

    def _read_measure(self, element: Element, endings: tuple[int, ...]) -> None:
        (start, end), index = self._spans[element.attrib[ID]], len(self._measures)
        for number, (name, staff) in enumerate(self._staves.items()):
            staff.semitones = self.transpositions.get((index, number), staff.semitones)
            for written in element.iterfind(f"{MEI}staff[@n='{name}']"):
                self._meter = next(filter(None, map(_meter, written.iter(f"{MEI}meterSig"))), self._meter)
                if not staff.is_drums:
                    self._read_notes(written, staff, number)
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
        bar, length = element.get("n", "").strip(), (end - start) / rests
        meter = self._meter or Meter(max(1, round(length)), 4)
        tempo = float(self._tempi[max(0, np.searchsorted(self._tempi[:, 0], (start + end) / 2) - 1), 1])
        for rest in range(rests):
            own = {sign for sign in signs if rest == (0 if sign in ("repeat start", "segno", "coda") else rests - 1)}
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
            name, step = note.attrib[ID], note.get("pname.ges") or note.get("pname", "")
            if step not in _STEPS or not (octave_text := note.get("oct.ges") or note.get("oct")):
                continue
            octave, holders = int(octave_text), (note, *note.iter(f"{MEI}accid"))
            shown, sounding = (next(filter(None, (e.get(a) for e in holders)), "") for a in ("accid", "accid.ges"))
            alteration = _ALTERATIONS.get(sounding or shown, 0)
            if shown:
                in_force[step, octave] = alteration
            elif self.infers_accidentals and not sounding:
                by_key = (step in _SHARPS[: max(staff.sharps, 0)]) - (step in _SHARPS[::-1][: max(-staff.sharps, 0)])
                alteration = in_force.get((step, octave), by_key)
            pitch = 12 * (octave + 1) + _STEPS[step] + alteration + staff.semitones
            held = self._pitches.get(self._ties.get(name, ""))
            if held is not None and not (shown or sounding) and abs(held - pitch) <= 2:
                pitch = held  # a tie carries its accidental over the bar line
            self._pitches[name] = pitch
            start, is_struck = self._ons[name], not (name in self._ties or _ends_tie(note) or note in tied)
            self._rows.append((start, max(self._offs.get(name, start), start + 0.03), pitch, number, is_struck, name))


def _ends_tie(element: Element) -> bool:
    return element.get("tie", "")[:1] in ("m", "t")


def _text(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())


def _passes(text: str) -> tuple[int, ...]:
    spans = re.findall(r"(\d{1,2})\.?(?:\s*[-–]\s*(\d{1,2}))?", text)
    return tuple(sorted({each for low, high in spans for each in range(int(low), int(high or low) + 1)}))


def _meter(element: Element) -> Meter | None:
    sign = element if element.tag == f"{MEI}meterSig" else element.find(f"{MEI}meterSig")
    count, unit, symbol = (
        element.get(f"meter.{name}", "") if sign is None else sign.get(name, "") for name in ("count", "unit", "sym")
    )
    if (beats := sum(map(int, re.findall(r"\d+", count)))) and unit.isdecimal() and int(unit):
        return Meter(beats, int(unit))
    return {"common": Meter(4, 4), "cut": Meter(2, 2)}.get(symbol) or (Meter(beats, 4) if beats else None)


def _sharps(element: Element) -> int | None:
    sign = element if element.tag == f"{MEI}keySig" else element.find(f"{MEI}keySig")
    text = element.get("keysig") or element.get("key.sig", "") if sign is None else sign.get("sig", "")
    match = re.fullmatch(r"(\d+)([sf]?)", text)
    return int(match[1]) * (-1 if match[2] == "f" else 1) if match else None


def _set_key(staves: Sequence[_Staff], element: Element) -> None:
    if (sharps := _sharps(element)) is not None:
        for staff in staves:
            staff.sharps = sharps


def _signs(measure: Element) -> Iterator[Sign]:
    """An instruction such as "D.C. al Fine" is the first sign that it names."""
    for element in measure:
        if element.tag.removeprefix(MEI) in ("dir", "repeatMark", "tempo", "reh"):
            glyphs = [each.get("glyph.name", "") for each in element.iter()]
            for text in (element.get("func", ""), element.get("type", ""), _text(element), *glyphs):
                if sign := next((sign for words, sign in _WORDS if re.search(words, text, re.IGNORECASE)), None):
                    yield sign
