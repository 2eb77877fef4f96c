"""What the engraver's process does to read a score."""

import re
from collections.abc import Iterator
from typing import Any, Literal, TypeAlias
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from mirviewer.score.mei import MEI, MeiReader
from mirviewer.score.model import Score
from mirviewer.score.process import EngraverError

Notation: TypeAlias = Literal["musicxml", "mei", "humdrum", "pae"]


def toolkit(**options: object) -> Any:
    import verovio

    verovio.enableLog(verovio.LOG_OFF)
    made = verovio.toolkit()
    made.setOptions({"expandNever": True, "mdivAll": True, **options})
    return made


def interpret(text: str, notation: Notation) -> Score:
    """Without its path and fingerprint."""
    engraver = toolkit(breaks="none", xmlIdSeed=1, mensuralToCmn=True)
    engraver.setInputFrom(notation)
    source = _parsed(text) if notation in ("musicxml", "mei") else None
    if not engraver.loadData(text):
        raise EngraverError("the engraver cannot read its notation")
    timemap, mei = engraver.renderToTimemap({"includeMeasures": True}), engraver.getMEI()
    root = _parsed(mei)
    transpositions = dict(_transpositions(source)) if source is not None and notation == "musicxml" else {}
    parts, measures, notes, ids = MeiReader(timemap, notation == "mei", transpositions).read(root)
    if not measures:
        raise EngraverError("it has no bars")
    has_tempo = re.search(r' (midi\.bpm|mm|midi\.mspb)="', mei) is not None
    return Score(None, "", *_names(root), parts, measures, notes, ids, mei.encode(), has_tempo)


def _parsed(text: str) -> Element:
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise EngraverError(f"its XML is damaged ({error})") from None


def _transpositions(musicxml: Element) -> Iterator[tuple[tuple[int, int], int]]:
    """Verovio keeps only the first of a part, though a horn may change its crook."""
    first = 0
    for part in musicxml.iterfind("part"):
        count = max((int(each.text or 1) for each in part.iterfind("measure/attributes/staves")), default=1)
        for index, measure in enumerate(part.iterfind("measure")):
            for change in measure.iterfind("attributes/transpose"):
                semitones = float(change.findtext("chromatic") or 0) + 12 * int(change.findtext("octave-change") or 0)
                staves = [int(change.attrib["number"]) - 1] if "number" in change.attrib else range(count)
                yield from (((index, first + staff), round(semitones)) for staff in staves)
        first += count


def _names(root: Element) -> tuple[str, str]:
    """The title and the composer."""

    def first_of(*paths: str) -> str:
        found = (each for path in paths for each in root.iterfind(f".//{path}".replace("/m:", f"/{MEI}")))
        texts = ((each.text or "").strip() or "".join(each.itertext()) for each in found)
        return next(filter(None, (" ".join(text.split()) for text in texts)), "")

    return (
        first_of("m:titleStmt/m:title", "m:pgHead/m:rend[@halign='center']"),
        first_of("m:composer", "m:persName[@role='composer']", "m:pgHead/m:rend[@halign='right']"),
    )
