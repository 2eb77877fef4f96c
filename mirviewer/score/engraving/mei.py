"""Some measures of a score as MEI of their own. Verovio needs a quarter of a minute to lay out a whole finale."""

import re
from collections.abc import Iterator, Sequence, Set
from copy import deepcopy
from dataclasses import dataclass
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

from mirviewer.score.model import Score
from mirviewer.score.reading.mei import ID

_SIGNS = {"clef": "clef.", "keySig": "key.", "meterSig": "meter."}  # with the prefix of their form as attributes
_MEASURE = re.compile(rb"(<measure\b[^>]*?(?:/>|>.*?</measure>))", re.DOTALL)
_LONGEST_REACH = 8  # in measures
_MOST_STAVES_KEPT_WHEN_SILENT = 5

_Signs = dict[tuple[str, str], Element]  # in force, by staff and kind


@dataclass
class PrintedBar:
    """A measure of the MEI, which as a long rest is several of the score's."""

    measures: range
    text: bytes  # a tree would take ten times the memory
    head: Element  # the definitions at the start of its movement
    signs: _Signs
    changes: list[Element]  # the definitions just before it
    ending: Element | None
    reach: int = 0  # the last bar that its slurs, hairpins and the like touch
    octave_reach: int = 0
    sounding: frozenset[str] = frozenset()  # the staves that have notes
    marked: frozenset[str] = frozenset()  # those that bear marks for all


class Excerpts:
    def __init__(self, score: Score) -> None:
        self.bars: list[PrintedBar] = []
        self.staves: dict[str, int] = {}  # the score's index for each of the MEI's numbers
        self._score, self._signs = score, _Signs()
        self._changes: list[Element] = []
        self._head: Element | None = None
        self._open_ends: dict[str, list[tuple[PrintedBar, str]]] = {}
        runs = groupby(range(len(score.measures)), lambda index: score.measures[index].id)
        self._measures = {name: list(indices) for name, indices in runs}
        # Without the namespace, what is written out again has plain tags, which is all that Verovio reads.
        pieces = _MEASURE.split(re.sub(rb' xmlns="[^"]*"', b"", score.mei, count=1))
        self._texts = pieces[1::2]
        pieces[1::2] = [b'<measure n="%d"/>' % number for number in range(len(self._texts))]
        for body in fromstring(b"".join(pieces)).iter("body"):
            self._walk(body, None)

    def movement_of(self, index: int) -> range:
        same = [number for number, bar in enumerate(self.bars) if bar.head is self.bars[index].head]
        return range(same[0], same[-1] + 1)

    def with_context(self, bars: range, *, stands_alone: bool) -> range:
        """Widened by the bars in which its slurs begin and end, and so that it does not look like a beginning."""
        movement = self.movement_of(bars.start)
        before = range(max(movement.start, bars.start - _LONGEST_REACH), bars.start)
        reaches = {each: self.bars[each].octave_reach if stands_alone else self.bars[each].reach for each in before}
        start = min([bars.start - (not stands_alone), *(each for each in before if reaches[each] >= bars.start)])
        last = max(bars.stop, *(self.bars[each].reach for each in bars))
        return range(max(start, movement.start), min(last + 1, bars.stop + _LONGEST_REACH, movement.stop))

    def hides_too_much(self, systems: Sequence[range]) -> bool:
        """Whether leaving out their silent staves would take a tempo mark along, or leave no staff at all."""
        return self._hides_silent_staves and any(
            not (shown := self._sounding(bars)) or any(self.bars[each].marked.difference(shown) for each in bars)
            for bars in systems
        )

    def mei(self, bars: range, breaks: Set[int], systems: Sequence[range] = ()) -> str:
        """With a new system at each of `breaks`. If the `systems` are known, marks go to staves that they show."""
        sounding = [self._sounding(each) for each in systems]
        shown = {index: staves for each, staves in zip(systems, sounding, strict=True) for index in each}
        hides = self._hides_silent_staves and all(sounding)
        section, first = Element("section"), self.bars[bars.start]
        for ending, indices in groupby(bars, lambda index: self.bars[index].ending):
            holder = section
            for index in indices:
                if index > bars.start:
                    holder.extend(self.bars[index].changes)
                if ending is not None and holder is section:
                    holder = SubElement(section, "ending", ending.attrib)
                holder.append(self._numbered(self.bars[index], shown.get(index, []) if hides else []))
                if index + 1 in breaks and index + 1 in bars:
                    SubElement(holder, "sb")
        music = "".join(tostring(each, "unicode") for each in (self._opening(first, hides), section))
        return (
            '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1">'
            f"<music><body><mdiv><score>{music}</score></mdiv></body></music></mei>"
        )

    @property
    def _hides_silent_staves(self) -> bool:
        return len(self.staves) > _MOST_STAVES_KEPT_WHEN_SILENT

    def _sounding(self, bars: range) -> list[str]:
        """From the top."""
        return [staff for staff in self.staves if any(staff in self.bars[each].sounding for each in bars)]

    def _numbered(self, bar: PrintedBar, shown: list[str]) -> Element:
        """As the program cites it. Verovio writes that number at the start of each system."""
        element = fromstring(bar.text)
        element.set("n", self._score.measures[bar.measures.start].bar)
        element[:] = [each for each in element if each.tag != "mNum"]
        for staff in element.iter("staff"):
            staff.attrib.pop("visible", None)  # it was hidden to suit other systems than these
        for mark in self._marks_for_all(element) if shown else ():
            if mark.get("staff") not in shown:
                mark.attrib.pop("startid", None)
                mark.attrib |= {"staff": shown[0], "place": "above", "tstamp": mark.get("tstamp", "1")}
        return element

    def _marks_for_all(self, measure: Element) -> list[Element]:
        """Words over the top staff often are a tempo, without being encoded as one."""
        top = next(iter(self.staves), "1")
        return [
            each for each in measure if each.tag in ("tempo", "reh") or (each.tag, each.get("staff")) == ("dir", top)
        ]

    def _opening(self, bar: PrintedBar, hides_silent_staves: bool) -> Element:
        head = deepcopy(bar.head)
        head.set("optimize", str(hides_silent_staves).lower())
        for holder in (*head.iter("staffGrp"), *head.iter("staffDef")):
            _complete_labels(holder, in_each_system=hides_silent_staves)
        unwanted = {*_SIGNS, "meterSigGrp", "pgHead", "pgFoot"}
        if len(self.staves) == 1 or len(set(self._score.parts)) == 1:
            unwanted |= {"label", "labelAbbr"}
        for each in list(head.iter()):
            each[:] = [child for child in each if child.tag not in unwanted]
            each.attrib = {name: value for name, value in each.items() if not _attribute_sign(name)}
        for staff in head.iter("staffDef"):
            staff.extend(sign for (number, _), sign in bar.signs.items() if number == staff.get("n"))
        return head

    def _walk(self, parent: Element, ending: Element | None) -> None:
        for element in parent:
            if element.tag in ("scoreDef", "staffDef"):
                self._define(element)
            elif element.tag == "measure":
                self._add(self._texts[int(element.attrib["n"])], ending)
            else:
                if element.tag == "score":
                    self._head, self._signs = None, {}
                self._walk(element, Element("ending", element.attrib) if element.tag == "ending" else ending)

    def _define(self, element: Element) -> None:
        if self._head is None:
            self._head = element
        else:
            self._changes.append(element)
        for staff in element.iter("staffDef"):
            self.staves.setdefault(staff.get("n", "1"), len(self.staves))
        for holder in (element, *element.iter("staffDef")):
            numbers = [holder.get("n", "1")] if holder.tag == "staffDef" else self.staves
            for sign in _signs_of(holder):
                self._put_in_force(sign, *numbers)

    def _put_in_force(self, sign: Element, *staves: str) -> None:
        plain = Element(sign.tag, {name: value for name, value in sign.items() if name not in (ID, "cancelaccid")})
        plain.extend(sign)
        self._signs = self._signs | {(staff, sign.tag.removesuffix("Grp")): plain for staff in staves}

    def _add(self, text: bytes, ending: Element | None) -> None:
        element = fromstring(text)
        if self._head is None or not (measures := self._measures.pop(element.get(ID, ""), None)):
            return
        bar = PrintedBar(range(measures[0], measures[-1] + 1), text, self._head, self._signs, [], ending)
        bar.changes, self._changes, index = self._changes, [], len(self.bars)
        bar.sounding = frozenset(each.get("n", "1") for each in element.iter("staff") if _has_notes(each))
        bar.marked = frozenset(each.get("staff", "") for each in self._marks_for_all(element))
        self.bars.append(bar)
        for staff in element.iter("staff"):
            for sign in staff.iter():
                if sign.tag in _SIGNS and "sameas" not in sign.attrib:
                    self._put_in_force(sign, staff.get("n", "1"))
        for each in element:
            if end := each.get("endid"):
                self._open_ends.setdefault(end.lstrip("#"), []).append((bar, each.tag))
            elif later := re.match(r"(\d+)m", each.get("tstamp2", "")):
                _extend(bar, each.tag, index + int(later[1]))
        for each in element.iter():
            for origin, tag in self._open_ends.pop(each.get(ID, ""), ()):
                _extend(origin, tag, index)


def _has_notes(staff: Element) -> bool:
    return staff.find(".//note") is not None


def _complete_labels(holder: Element, *, in_each_system: bool) -> None:
    """Where staves come and go, one without a name could be anyone's."""
    label = holder.find("label")
    if name := holder.get("label", "") if label is None else " ".join("".join(label.itertext()).split()):
        if label is None:
            SubElement(holder, "label").text = name
        if in_each_system and holder.find("labelAbbr") is None:
            SubElement(holder, "labelAbbr").text = name


def _extend(bar: PrintedBar, tag: str, index: int) -> None:
    bar.reach = max(bar.reach, index)
    if tag == "octave":
        bar.octave_reach = max(bar.octave_reach, index)


def _attribute_sign(name: str) -> str:
    return next((tag for tag, prefix in _SIGNS.items() if name.replace("keysig", "key.").startswith(prefix)), "")


def _signs_of(definition: Element) -> Iterator[Element]:
    for tag, prefix in _SIGNS.items():
        names = [name for name in definition.attrib if _attribute_sign(name) == tag]
        if names:
            short = (name.replace("keysig", "sig").removeprefix(prefix) for name in names)
            yield Element(tag, dict(zip(short, map(definition.attrib.__getitem__, names), strict=True)))
    yield from (each for each in definition if each.tag.removesuffix("Grp") in _SIGNS)
