"""An incipit as MEI."""

import re
from collections.abc import Sequence
from itertools import takewhile
from xml.etree.ElementTree import Element, SubElement, tostring

from mirviewer.score.reading.pae.bars import VALUES, Bar, Event, Group, Head
from mirviewer.score.reading.pae.fields import sharps_in
from mirviewer.score.reading.pae.incipit import Incipit

_DURATIONS = dict(zip(VALUES, ("long", "breve", *(str(2**index) for index in range(8))), strict=True))
_ACCIDENTALS = {-2: "ff", -1: "f", 0: "n", 1: "s", 2: "ss"}
_LINES = {"": "invis", "/": "single", "//": "dbl", "//:": "rptstart", "://": "rptend", "://:": "rptboth"}


def mei_of(incipit: Incipit) -> str:
    root = Element("mei", xmlns="http://www.music-encoding.org/ns/mei", meiversion="5.1")
    score = _add(root, "music/body/mdiv/score")
    staff = _add(score, "scoreDef/staffGrp/staffDef", n=1, lines=5)
    _write_clef(staff, incipit.clef)
    section, names = _add(score, "section"), dict[Head, str]()
    for index, bar in enumerate(incipit.bars):
        if bar.key is not None or bar.meter:
            _write_signatures(_add(section, "scoreDef") if index else staff, bar)
        measure = _add(section, "measure", right=_LINES[bar.line])
        if incipit.starts_with_repeat and not index:
            measure.set("left", "rptstart")
        _BarWriter(measure, names).write(bar)
    return tostring(root, "unicode")


class _BarWriter:
    def __init__(self, measure: Element, names: dict[Head, str]) -> None:
        self._measure, self._names = measure, names

    def write(self, bar: Bar) -> None:
        layer = _add(_add(self._measure, "staff", n=1), "layer", n=1)
        self._write_nested(layer, bar.events, set())
        if bar.silent_bars:
            _add(layer, "multiRest", num=bar.silent_bars)

    def _write_nested(self, parent: Element, events: Sequence[Event], within: set[object]) -> None:
        while events:
            holder, count = _outermost(events, within)
            if holder is None:
                self._write_event(parent, events[0])
            else:
                self._write_nested(_add_holder(parent, holder), events[:count], within | {holder})
            events = events[count:]

    def _write_event(self, parent: Element, event: Event) -> None:
        if event.change:
            (_write_clef if event.change[0] == "%" else _write_key)(parent, event.change[1:])
            return
        element = _add(parent, ("rest", "note", "chord")[min(len(event.heads), 2)], dur=_DURATIONS[event.value.digit])
        if event.value.dots:
            element.set("dots", str(event.value.dots))
        if event.heads and event.grace in ("g", "q"):
            element.attrib |= {"grace": "unacc", "stem.mod": "1slash"} if event.grace == "g" else {"grace": "acc"}
        if event.is_neume:
            element.set("stem.visible", "false")
        if event.has_fermata:
            element.set("fermata", "above")
        for head in event.heads:
            self._write_head(_add(element, "note") if event.heads[1:] else element, head)
        if event.has_trill:
            _add(self._measure, "trill", startid=f"#{self._names[event.heads[0]]}")

    def _write_head(self, note: Element, head: Head) -> None:
        name = self._names[head] = f"note-{len(self._names)}"
        note.attrib |= {"xml:id": name, "pname": head.step.lower(), "oct": str(head.octave)}
        accidental = _ACCIDENTALS[head.alteration]
        note.attrib |= {"accid": accidental.replace("ss", "x")} if head.is_marked else {"accid.ges": accidental}
        if head.tied_from:
            _add(self._measure, "tie", startid=f"#{self._names[head.tied_from]}", endid=f"#{name}")


def _holders(event: Event) -> list[object]:
    return [each for each in (event.group, "qq" * (event.grace == "qq"), *event.beams) if each]


def _outermost(events: Sequence[Event], within: set[object]) -> tuple[object, int]:
    """Of the tuplet, the run of grace notes and the beams that begin here, the longest, and its number of events."""

    def reach(holder: object) -> int:
        count = sum(1 for _ in takewhile(lambda each: holder in _holders(each), events))
        cut = events[count].group if count < len(events) else None
        # A beam may end within a tuplet, but elements cannot overlap.
        while count and cut and cut not in within and events[count - 1].group is cut:
            count -= 1
        return count

    reaches = [(each, reach(each)) for each in _holders(events[0]) if each not in within]
    return max((each for each in reaches if each[1]), key=lambda each: each[1], default=(None, 1))


def _add_holder(parent: Element, holder: object) -> Element:
    if isinstance(holder, Group):
        return _add(parent, "tuplet", num=holder.count, numbase=holder.time)
    return _add(parent, "graceGrp", grace="unknown") if holder == "qq" else _add(parent, "beam")


def _write_signatures(parent: Element, bar: Bar) -> None:
    if bar.key is not None:
        _write_key(parent, bar.key)
    sign, count, unit = re.findall(r"([co./]*)(\d*)/?(\d*)", bar.meter or "")[0]
    if unit:
        _add(parent, "meterSig", count=count, unit=unit)
    elif sign in ("c", "c/"):
        _add(parent, "meterSig", sym="common" if sign == "c" else "cut")
    elif count and not sign:  # other mensuration signs say nothing of bars
        _add(parent, "meterSig", count=count, unit=1, form="num")


def _write_key(parent: Element, key: str) -> None:
    sharps = sharps_in(key)
    _add(parent, "keySig", sig=f"{abs(sharps)}{'s' if sharps > 0 else 'f'}" if sharps else "0")


def _write_clef(parent: Element, clef: str) -> None:
    """Modern notes stand in for mensural ones, to which Verovio gives no bars."""
    element = _add(parent, "clef", shape=clef[0].upper(), line=clef[2])
    if clef[0] == "g":
        element.attrib |= {"dis": "8", "dis.place": "below"}


def _add(parent: Element, path: str, **attributes: object) -> Element:
    for name in path.split("/"):
        parent = SubElement(parent, name)
    parent.attrib |= {name: str(value) for name, value in attributes.items()}
    return parent
