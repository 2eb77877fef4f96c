"""MEI with its shorthand written out and its editor's choices made, which Verovio does only in part."""

import re
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from xml.etree.ElementTree import Element, SubElement

from mirviewer.score.process import EngraverError
from mirviewer.score.reading.limits import check_counts
from mirviewer.score.reading.mei import ID, MEI
from mirviewer.score.reading.omissions import Omissions, unknown_element

_XML = ID.removesuffix("id")
_PREFERRED = {"app": ("lem",), "choice": ("corr", "reg", "expan")}
_EDITORIAL = {"app", "lem", "rdg", "choice", "corr", "reg", "expan", "sic", "orig", "abbr", "subst", "add", "supplied"}
_MUSIC = {"mdiv", "score", "section", "ending", "measure", "staff", "layer", "beam", "tuplet", "chord", "graceGrp"}
# Verovio may drop these, and no note, bar or repeat changes.
_HARMLESS = {"annot", "div", "pb", "sb", "cb", "pgHead", "pgFoot", "pgHead2", "pgFoot2", "graphic", "line", "curve"}
_HARMLESS |= {"anchoredText", "lyrics", "sp", "stageDir", "midi", "handShift", "harpPedal", "metaMark", "pad", "custos"}
_HARMLESS |= {"fingGrp", "attacca", "clefGrp", "grpSym", "relation", "relationList", "colLayout", "label", "verse"}
_HARMLESS |= {"bend", "syl", "dot", "ligature", "mensur", "barLine", "tupletSpan", "beamSpan", "phrase", "accid"}
_DEFAULTS = {"dur": ("note", "chord", "rest", "space", "tabGrp"), "oct": ("note",)}


def prepare(root: Element, omissions: Omissions) -> None:
    """In place. Afterwards its tags have no namespace."""
    _without_namespaces(root, omissions)
    bodies = list(root.iter("body"))
    if not any(body.find(".//score") is not None for body in bodies):
        has_parts = root.find(".//parts") is not None
        raise EngraverError("it has only separate parts, and no score" if has_parts else "it has no music")
    copier = _Copier(root)
    for body in bodies:
        copier.fill(body)
        _choose(body, omissions)
        for score in body.iter("score"):
            _wrap_staff_definitions(score)
            _apply_defaults(score, omissions)
        for element in body.iter():
            _state_tempo(element)
            element[:] = [each for each in element if each.tag != "space" or "dur" in each.attrib]  # or it is a quarter
    counts = Counter(each.tag for body in bodies for each in body.iter())
    staves = len({each.get("n") for body in bodies for each in body.iter("staffDef")})
    rests = [text for each in root.iter("multiRest") if (text := each.get("num", "")).isdecimal()]
    check_counts(notes=counts["note"], measures=counts["measure"] + sum(map(float, rests)), staves=staves)
    check_counts(staff_measures=staves * counts["measure"])


def note_losses(given: Element, kept: Element, omissions: Omissions) -> None:
    """The kinds of element in the music that Verovio has not `kept`."""
    known = {each.tag.removeprefix(MEI) for each in kept.iter()} | _HARMLESS | _EDITORIAL
    for body in given.iter("body"):
        holders = (each for each in body.iter() if each.tag in _MUSIC)
        for tag in dict.fromkeys(child.tag for holder in holders for child in holder if child.tag not in known):
            omissions.add(unknown_element(tag))


def _without_namespaces(root: Element, omissions: Omissions) -> None:
    """What belongs to other vocabularies goes, as Verovio would write it out without their declarations."""
    root.tag = root.tag.removeprefix(MEI)
    for element in root.iter():
        for name in [name for name in element.attrib if name[0] == "{" and not name.startswith(_XML)]:
            del element.attrib[name]
        for child in list(element):
            child.tag = child.tag.removeprefix(MEI)
            if child.tag[0] == "{":
                element.remove(child)
                if child.tag.endswith("}include") and element.tag in {"music", "body", *_MUSIC}:
                    omissions.add("music that it includes from other files is passed over")
    root.set("xmlns", MEI[1:-1])


class _Copier:
    """Fills the empty elements that are a `copyof` another, or the `sameas` it."""

    def __init__(self, root: Element) -> None:
        self._named = {f"#{each.attrib[ID]}": each for each in root.iter() if ID in each.attrib}
        self._count = 0

    def fill(self, element: Element) -> None:
        is_shared = element.tag in ("note", "chord", "beam", "layer", "staff") and "pname" not in element.attrib
        name = element.attrib.pop("copyof", "") or (
            element.attrib.pop("sameas", "") if is_shared and not len(element) else ""
        )
        if name and not len(element):
            if (source := self._named.get(f"#{name.lstrip('#')}")) is None or element in source.iter():
                raise EngraverError(f"a <{element.tag}> is a copy of '{name[:40]}', which is not there to be copied")
            self.fill(source)
            self._copy(source, element)
        else:
            for child in element:
                self.fill(child)

    def _copy(self, source: Element, element: Element) -> None:
        self._count += sum(1 for _ in source.iter())
        check_counts(copies=self._count)
        element.attrib = {name: value for name, value in source.items() if name != ID} | element.attrib
        element.text = source.text
        element.extend(deepcopy(source))
        inner = [each for child in element for each in child.iter()]
        renamed = {f"#{each.attrib[ID]}": f"#{each.attrib[ID]}-{self._count}" for each in inner if ID in each.attrib}
        for each in inner:
            if ID in each.attrib:
                each.set(ID, renamed[f"#{each.attrib[ID]}"][1:])
            for name in {"startid", "endid", "plist", "sameas"}.intersection(each.attrib):
                each.set(name, " ".join(renamed.get(word, word) for word in each.attrib[name].split()))


def _choose(element: Element, omissions: Omissions) -> None:
    """The text as its editor means it to be played."""
    if element.tag in _PREFERRED and len(element) > 1:
        chosen = next((each for each in element if each.tag in _PREFERRED[element.tag]), element[0])
        if element.tag == "app" and chosen.tag != "lem" and element.find(".//note") is not None:
            omissions.add("of variants without a lemma, the first is read")
        element[:] = [chosen]
    elif element.tag != "restore":
        element[:] = [each for each in element if each.tag != "del"]
    for child in element:
        _choose(child, omissions)


def _wrap_staff_definitions(holder: Element) -> None:
    """Verovio takes a change of key, clef or transposition only from a scoreDef between two measures."""
    children: list[Element] = []
    for child in holder:
        loose = [child] if child.tag == "staffDef" else []
        if child.tag == "measure":
            for parent in (child, *child.iter("staff")):
                for each in parent.findall("staffDef"):
                    each.set("n", each.get("n") or parent.get("n", "1"))
                    parent.remove(each)
                    loose.append(each)
        elif child.tag not in ("scoreDef", "staffDef"):
            _wrap_staff_definitions(child)
        if loose:
            children.append(Element("scoreDef"))
            SubElement(children[-1], "staffGrp").extend(loose)
        children += [child] * (child.tag != "staffDef")
    holder[:] = children


def _apply_defaults(score: Element, omissions: Omissions) -> None:
    defaults: dict[tuple[str, str | None], str] = {}  # by attribute and staff
    for element in score.iter():
        number = element.get("n") if element.tag in ("staffDef", "staff") else None
        for name, tags in _DEFAULTS.items():
            if element.tag in ("scoreDef", "staffDef") and (value := element.get(f"{name}.default")):
                defaults[name, number] = value
            elif element.tag == "staff" and (value := defaults.get((name, number)) or defaults.get((name, None))):
                members = {note for each in element.iter() if each.tag in ("chord", "tabGrp") for note in each}
                for each in element.iter():
                    if each.tag in tags and (name == "oct" or each not in members):
                        each.attrib.setdefault(name, value)
        if "key.sig.mixed" in element.attrib or "sig.mixed" in element.attrib:
            omissions.add("a key signature given as sig.mixed is passed over")


def _state_tempo(element: Element) -> None:
    """Verovio miscounts a dotted beat, and knows no microseconds."""
    if "midi.bpm" in element.attrib:
        return
    with suppress(ValueError, ZeroDivisionError, OverflowError):
        if "midi.mspb" in element.attrib:
            element.set("midi.bpm", f"{6e7 / float(element.attrib['midi.mspb']):.3f}")
        elif found := re.match(r"[\d.]+", element.get("mm", "")):
            beat = 4 / float(element.get("mm.unit", 4)) * (2 - 0.5 ** int(element.get("mm.dots", 0)))
            element.set("midi.bpm", f"{float(found[0]) * beat:.3f}")
