"""Fermatas, changes of tempo and the beginnings of movements, in MusicXML and MEI."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from mirviewer.score.model import Mark, Measure

_ID = "{http://www.w3.org/XML/1998/namespace}id"
# A ritardando is not among them, as it changes the tempo by degrees.
_TEMPO_WORDS = re.compile(
    r"\b(grave\b|larg[oh]|lent[oe]?\b|adagi|andant|moderato|allegr|vivac|vivo\b|prest[oi]|tempo\b|mosso|recit"
    r"|langsam|mä(ss|ß)ig|bewegt|lebhaft|schnell|rasch|zeitma|modéré|animé|vif\b|vite\b|mouv|slow|fast)",
    re.IGNORECASE,
)
_HEADING = re.compile(r"([IVX]+|\d+)\.(\s|$)|(var(\.|iati|iazi)|n[or]\.|movement|satz)", re.IGNORECASE)
_METRONOME = re.compile(r"\(?\S*\s*=\s*(ca?\.\s*)?[\d\-–]+\)?")
_LONGEST_HEADING = 60


def musicxml_marks(element: Element, onset: float, place: float, duration: float) -> list[Mark]:
    """Of a measure's child that comes at `place`, or at `onset` if it joins a chord."""
    if element.tag == "direction":
        is_tempo = element.find("direction-type/metronome") is not None or _TEMPO_WORDS.search(_words(element))
        return [Mark("tempo", place, place)] if is_tempo else []
    if next(element.iter("fermata"), None) is None:
        return []
    if element.tag == "barline":
        place = {"left": 0, "middle": place}.get(element.get("location", ""), math.inf)
    start = place if element.find("chord") is None else onset
    return [Mark("fermata", start, start + duration)]


def musicxml_movements(root: Element, measures: Sequence[Measure]) -> Iterator[Mark]:
    """MusicXML has no sign for one. It follows a final bar line, and is set out as a beginning is.

    A closing repeat sign looks like a final bar line, so that more is asked after it.
    """
    in_force: dict[str, str] = {}
    before: Measure | None = None
    is_closed = False
    for element, measure in zip(root.iterfind("part[1]/measure"), measures, strict=False):
        stated = {
            each.tag: "".join("".join(each.itertext()).split())
            for tag in ("time", "key")
            for each in element.iterfind(f"attributes/{tag}")
        }
        is_restated = any(in_force.get(tag) == text for tag, text in stated.items())
        in_force |= stated
        texts = [_words(each) for each in element.iterfind("direction")]
        heading = _heading(texts)
        has_title, has_tempo = any(map(_HEADING.match, texts)), element.find(".//sound[@tempo]") is not None
        is_set_apart = "repeat start" not in measure.signs and any(
            element.find(f"print[@new-{each}='yes']") is not None for each in ("page", "system")
        )
        is_new = "time" in stated and (is_restated or is_set_apart or has_tempo or bool(heading))
        is_final = before and before.signs.isdisjoint(("repeat end", "fine", "da capo", "dal segno"))
        if (
            not before
            or (is_closed and not measure.endings and (is_new or has_title or (is_final and heading)))
            or (measure.bar in ("0", "1") and before.bar not in ("0", "1") and heading)
        ):
            yield Mark("movement", measure.start, measure.start, heading)
        lines = (each for each in element.iterfind("barline") if each.get("location", "right") == "right")
        before, is_closed = measure, any(each.findtext("bar-style") == "light-heavy" for each in lines)


def mei_marks(root: Element, timemap: Sequence[Mapping[str, Any]], measures: Sequence[Measure]) -> Iterator[Mark]:
    ons, offs = (
        {name: each["qstamp"] for each in timemap for key in keys for name in each.get(key, ())}
        for keys in (("on", "restsOn"), ("off", "restsOff"))
    )
    by_id = {each.id: each for each in reversed(measures)}
    for movement in root.iterfind(".//{*}mdiv"):
        own = [each for each in movement.iterfind(".//{*}measure") if each.get(_ID) in by_id]
        if own:
            start, texts = by_id[own[0].attrib[_ID]].start, map(_text, own[0].iterfind("{*}tempo"))
            yield Mark("movement", start, start, movement.get("label", "")[:_LONGEST_HEADING] or _heading(texts))
    for element in root.iterfind(".//{*}measure"):
        if (measure := by_id.get(element.get(_ID, ""))) is None:
            continue
        for each in element.iter():
            tag = each.tag.rpartition("}")[2]
            is_fermata = tag == "fermata" or "fermata" in each.attrib
            if not (
                is_fermata or (tag in ("tempo", "dir") and ("mm" in each.attrib or _TEMPO_WORDS.search(_text(each))))
            ):
                continue
            name = each.get("startid", each.get(_ID, "")).lstrip("#")
            bearers = (note for event in element.iter() if event.get(_ID) == name for note in event.iter())
            name = next((note.attrib[_ID] for note in bearers if note.get(_ID) in ons), "")
            start = ons[name] if name else _place(measure, each.get("tstamp", ""))
            if is_fermata:
                yield Mark("fermata", start, offs.get(name, start if "tstamp" in each.attrib else measure.end))
            else:
                yield Mark("tempo", start, start)


def _place(measure: Measure, stamp: str) -> float:
    beat = float(stamp) if re.fullmatch(r"\d+(\.\d*)?", stamp) else 1
    return measure.start + min(max(beat - 1, 0) * 4 / measure.meter.unit, measure.length)


def _heading(texts: Iterable[str]) -> str:
    named = (
        _METRONOME.sub("", each).strip(" .,") for each in texts if _HEADING.match(each) or _TEMPO_WORDS.search(each)
    )
    return ", ".join(dict.fromkeys(filter(None, named)))[:_LONGEST_HEADING]


def _words(direction: Element) -> str:
    return " ".join(" ".join(each.text or "" for each in direction.iter("words")).split())


def _text(element: Element) -> str:
    return " ".join("".join(element.itertext()).split())
