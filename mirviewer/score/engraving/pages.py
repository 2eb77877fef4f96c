"""What the engraver's process does to set a score in systems, some measures at a time."""

from bisect import bisect_right
from collections.abc import Sequence, Set
from functools import cache
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from mirviewer.score.engraving.mei import Excerpts
from mirviewer.score.engraving.model import MARGIN, SPACE, System
from mirviewer.score.engraving.svg import SVG, SvgLegend, SystemReader
from mirviewer.score.model import Score
from mirviewer.score.process import EngraverError
from mirviewer.score.reading.notation import toolkit

_UNITS_PER_PIXEL = 10  # Verovio's options are in its pixels
_WIDEST_PAGE = 100_000
_SPACING, _MOTIF_SPACING = 0.25, 0.4  # nothing stretches a motif to the margin
_SHORT_SYSTEM = 0.6  # of the bars in the one before it


class _Engraving:
    def __init__(self, score: Score) -> None:
        self._excerpts = Excerpts(score)
        self._bars = bars = self._excerpts.bars
        if sum(len(bar.measures) for bar in bars) != len(score.measures):
            raise EngraverError("the engraver cannot set all of its bars")
        ids = [score.measures[bar.measures.start].id for bar in bars]
        self._index_of = {name: index for index, name in enumerate(ids)}
        measures = {name: bar.measures for name, bar in zip(ids, bars, strict=True)}
        notes = {name: index for index, name in enumerate(score.note_ids)}
        self._names = SvgLegend(score, measures, notes, self._excerpts.staves)

    def systems(self, measures: range, limit: int, width: float, *, stands_alone: bool) -> list[System]:
        start, last, final = map(self._bar_of, (measures.start, measures.stop - 1, limit - 1))
        end, stop = min(final + 1, self._excerpts.movement_of(start).stop), last + 1
        while True:
            bars = range(start, min(stop, end))
            lines = self._lines(bars, set(), width, stands_alone)
            if bars.stop == end or len(lines) > 1:
                break
            stop += len(bars)
        if bars.stop < end:
            lines.pop()  # it ends where the request did, not where it is full
        elif len(lines) > 1 and len(lines[-1][0]) < _SHORT_SYSTEM * len(lines[-2][0]):
            lines = self._lines(bars, {(lines[-2][0].start + end + 1) // 2}, width, stands_alone)
        return [SystemReader(self._names, width).read(element) for _, element in lines]

    def _bar_of(self, measure: int) -> int:
        return bisect_right(self._bars, measure, key=lambda bar: bar.measures.start) - 1

    def _lines(self, bars: range, breaks: Set[int], width: float, stands_alone: bool) -> list[tuple[range, Element]]:
        context = self._excerpts.with_context(bars, stands_alone=stands_alone)
        breaks = {bars.start, bars.stop, *breaks}
        lines = self._set(context, breaks, width, "smart")
        found = {held.start for held, _ in lines}
        if not found >= breaks & set(context):  # it passes over a break after words that overhang their bar
            lines = self._set(context, breaks | found, width, "line")
        if self._excerpts.hides_too_much(known := [held for held, _ in lines if held.start in bars]):
            lines = self._set(context, {held.start for held, _ in lines}, width, "line", known)
        lines = [line for line in lines if line[0].start in bars]
        if [index for held, _ in lines for index in held] != list(bars):
            raise EngraverError("the engraver cannot set all of its bars")
        return lines

    def _set(
        self, bars: range, breaks: Set[int], width: float, way: str, known: Sequence[range] = ()
    ) -> list[tuple[range, Element]]:
        """The "smart" way adds breaks where a system is full, and the "line" way does not."""
        engraver, page = _toolkit(), min(round(width / _UNITS_PER_PIXEL), _WIDEST_PAGE)
        spacing = _MOTIF_SPACING if page == _WIDEST_PAGE else _SPACING
        engraver.setOptions({"pageWidth": page, "breaks": way, "spacingLinear": spacing})
        if not engraver.loadData(self._excerpts.mei(bars, breaks, known)):
            raise EngraverError("the engraver cannot set its notation")
        lines = []
        for page in range(1, engraver.getPageCount() + 1):
            for system in fromstring(engraver.renderToSVG(page)).iterfind(f".//{SVG}g[@class='system']"):
                ids = (each.get("id", "") for each in system.iter(f"{SVG}g"))
                if held := [self._index_of[name] for name in ids if name in self._index_of]:
                    lines.append((range(held[0], held[-1] + 1), system))
        return lines


_loaded: _Engraving | None = None


def load(score: Score) -> None:
    """For the calls of `engrave` that follow."""
    global _loaded
    _loaded = None
    _loaded = _Engraving(score)


def engrave(measures: range, limit: int, width: float) -> list[System]:
    """At least one full system from the first of `measures` on, to about their end and never past measure `limit`."""
    return _engraving().systems(measures, limit, width, stands_alone=False)


def engrave_excerpt(measures: range, width: float) -> list[System]:
    """Exactly these, beginning as a piece does, with the meter and the parts' full names."""
    systems: list[System] = []
    while measures:  # a movement at a time
        systems += _engraving().systems(measures, measures.stop, width, stands_alone=True)
        measures = range(systems[-1].measures.stop, measures.stop)
    return systems


def engrave_in_one_line(score: Score) -> System:
    """For a motif."""
    everything = range(len(score.measures))
    return _Engraving(score).systems(everything, len(everything), _WIDEST_PAGE * _UNITS_PER_PIXEL, stands_alone=True)[0]


def _engraving() -> _Engraving:
    if _loaded is None:
        raise EngraverError("the engraver has lost it")
    return _loaded


@cache
def _toolkit() -> Any:
    return toolkit(
        inputFrom="mei",
        breaksSmartSb=0,  # so that each break that is asked for is made
        pageHeight=60_000,
        pageMarginLeft=MARGIN // _UNITS_PER_PIXEL,
        pageMarginRight=SPACE // _UNITS_PER_PIXEL,
        header="none",
        footer="none",
        minLastJustification=0.5,
        condenseFirstPage=True,
        condenseTempoPages=False,  # which, despite its name, would show all staves at a tempo mark or a fermata
        systemDivider="none",
        spacingStaff=9,
        spacingBraceGroup=10,
        spacingBracketGroup=8,
        smuflTextFont="none",
        svgFormatRaw=True,
        svgAdditionalAttribute=["staff@n"],
    )
