"""A correction holds for the selection if there is one, and else throughout."""

from dataclasses import replace
from typing import Any

from mirviewer.common.times import Span
from mirviewer.rhythm.methods import Corrections, SpanCorrection

_SHORTEST_SECONDS = 3


def scope_of(selection: Span | None, duration: float) -> Span | None:
    """None, for throughout, also if the selection holds hardly a bar or nearly everything."""
    length = selection[1] - selection[0] if selection else 0
    return selection if _SHORTEST_SECONDS <= length < duration - _SHORTEST_SECONDS / 3 else None


def made_for(corrections: Corrections, scope: Span | None) -> Corrections | SpanCorrection:
    if scope is None:
        return corrections
    return next((each for each in corrections.spans if (each.start, each.end) == scope), SpanCorrection(*scope))


def changed(corrections: Corrections, scope: Span | None, **changes: Any) -> Corrections:
    if scope is None:
        return replace(corrections, **changes)
    former = made_for(corrections, scope)
    assert isinstance(former, SpanCorrection)
    spans = (*(each for each in corrections.spans if each != former), replace(former, **changes))
    return replace(corrections, spans=tuple(each for each in spans if each != SpanCorrection(each.start, each.end)))


def without(corrections: Corrections, scope: Span | None) -> Corrections:
    """Of a selection, those of all spans that it touches."""
    if scope is None:
        return Corrections()
    return replace(
        corrections,
        spans=tuple(each for each in corrections.spans if each.end <= scope[0] or each.start >= scope[1]),
        placed=tuple(each for each in corrections.placed if not scope[0] <= each[1] <= scope[1]),
    )
