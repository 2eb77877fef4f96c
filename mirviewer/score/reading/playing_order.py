"""The repeats and returns that a score implies or lists, put on its measures as if it had the signs for them."""

from collections.abc import Sequence, Set
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from mirviewer.score.bars import jumps
from mirviewer.score.model import SAME_PLACE, Measure, Sign
from mirviewer.score.reading.signs import OPENING_SIGNS

_RETURNS: frozenset[Sign] = frozenset({"da capo", "dal segno"})


class InnerLine(NamedTuple):
    """A bar line with signs in the middle of a measure."""

    place: float  # from the measure's start
    signs: frozenset[Sign]
    starts_ending: tuple[int, ...] = ()


def signed(measure: Measure, *signs: Sign) -> Measure:
    return replace(measure, signs=measure.signs.union(signs))


def split(measure: Measure, lines: Sequence[InnerLine]) -> list[Measure]:
    """The pieces share its number and its id. Only the first is under its volta bracket, if a repeat closes that."""
    pieces = [measure]
    for line in sorted(lines, key=lambda each: each.place):
        whole = pieces.pop()
        cut, opening = measure.start + line.place - whole.start, line.signs & OPENING_SIGNS
        if cut < SAME_PLACE:  # several staves have the line
            pieces.append(signed(whole, *opening))
        elif cut > whole.length - SAME_PLACE:
            pieces.append(signed(whole, *line.signs - opening))
        else:
            endings = line.starts_ending or (() if "repeat end" in line.signs else whole.endings)
            rest = replace(whole, start=whole.start + cut, length=whole.length - cut, offset=whole.offset + cut)
            pieces += [
                replace(whole, length=cut, signs=whole.signs & OPENING_SIGNS | line.signs - opening),
                replace(rest, signs=whole.signs - OPENING_SIGNS | opening, endings=endings, starts_movement=False),
            ]
    return pieces


def with_implied_starts(measures: Sequence[Measure], beginnings: Set[int]) -> list[Measure]:
    """A closing repeat sign without an opening one goes back no further than to the last of `beginnings`."""
    result, is_open, beginning = list(measures), False, None
    for index, measure in enumerate(measures):
        is_open = "repeat start" in measure.signs or (is_open and not measure.starts_movement)
        if is_open or measure.starts_movement:
            beginning = None
        elif index in beginnings and index and not measure.endings and "repeat end" not in measures[index - 1].signs:
            beginning = index
        if "repeat end" in measure.signs:
            if beginning is not None:
                result[beginning] = signed(result[beginning], "repeat start")
            is_open, beginning = False, None
    return result


def with_implied_ends(measures: Sequence[Measure], section_starts: Set[int], to_the_sign: Set[int]) -> list[Measure]:
    """Where the second time ends after a da capo that has no fine: at the sign, or else at any double bar.

    `to_the_sign` are the measures that say "da capo al segno", which with a fine means "dal segno".
    """
    result, first = list(measures), 0
    for index, measure in enumerate(measures):
        if measure.signs.isdisjoint(_RETURNS):
            continue
        heads = [each for each in range(first + 1, index + 1) if measures[each].starts_movement]
        span = range([first, first, *heads][-2], index + 1)  # a trio may be set as a movement
        segnos = [each for each in span if "segno" in measures[each].signs]
        has_end = any(measures[each].signs & {"fine", "to coda", "coda"} for each in span)
        if index in to_the_sign and segnos and (has_end or segnos[-1] <= span.start + 1):
            result[index] = replace(measure, signs=measure.signs - {"da capo"} | {"dal segno"})
        elif index in to_the_sign and segnos:
            sign = segnos[-1]  # it stands at either end of its bar
            result[sign] = replace(result[sign], signs=result[sign].signs - {"segno"} | {"fine"})
            result[sign - 1] = signed(result[sign - 1], "fine")
        elif not has_end:
            for each in span[:-1]:
                if each + 1 in section_starts:
                    result[each] = signed(result[each], "fine")
        first = index + 1
    return result


def with_order(measures: Sequence[Measure], order: Sequence[range], *, lists_repeats: bool) -> list[Measure]:
    """`order` is the sections as played. Unless it `lists_repeats`, the signs inside each still count."""
    runs: list[range] = []
    for section in filter(None, order):
        runs += [range(runs.pop().start, section.stop) if runs and runs[-1].stop == section.start else section]
    result, by_signs = list(measures), jumps(measures)
    for run, following in pairwise(runs):
        origin, target = run[-1], following.start
        leaps = {target - origin, *result[origin].leaps}
        leaps |= {to - origin for each, to in by_signs if each == origin and not lists_repeats}
        result[origin] = replace(result[origin], leaps=tuple(sorted(leaps)))
        if following[-1] < origin and result[origin].signs.isdisjoint({"repeat end", *_RETURNS}):
            result[origin] = signed(result[origin], "dal segno" if target else "da capo")
    if runs and runs[-1].stop < len(result):
        result[runs[-1][-1]] = signed(result[runs[-1][-1]], "fine")
    return result
