"""The movements of a MusicXML opus as one score."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, fromstring

from mirviewer.score.reading.omissions import Omissions

_UNTRANSPOSED = "<attributes><transpose><chromatic>0</chromatic></transpose></attributes>"


def joined(movements: Sequence[Element], omissions: Omissions) -> tuple[Element, list[int]]:
    """As far as they have the same parts. With the first measure of each further movement."""
    whole, starts = movements[0], list[int]()
    for number, movement in enumerate(movements[1:], 1):
        if _cast(movement) != _cast(movements[0]) or len({len(part) for part in whole.iterfind("part")}) != 1:
            omissions.add(f"only {number} of its {len(movements)} movements can be read, as the next has other parts")
            break
        starts.append(len(whole.findall("part[1]/measure")))
        for part, continuation in zip(whole.iterfind("part"), movement.iterfind("part"), strict=True):
            if len(continuation) and part.find(".//transpose") is not None:
                continuation[0].insert(0, fromstring(_UNTRANSPOSED))
            part.extend(continuation)
    return whole, starts


def _cast(root: Element) -> tuple[list[str], list[str]]:
    names = [each.findtext("part-name", "").strip() for each in root.iterfind("part-list/score-part")]
    return names, [part.findtext("measure/attributes/staves", "1") for part in root.iterfind("part")]
