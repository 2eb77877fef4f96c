"""From measures as a file has them to the bars that a musician counts, and the ways through their repeats."""

import re
from collections.abc import Sequence, Set
from dataclasses import replace
from itertools import groupby, pairwise, takewhile

from mirviewer.score.bar_range import UPBEAT_BAR
from mirviewer.score.model import SAME_PLACE, Measure, Sign

_UNCOUNTED = re.compile(r"X\d+")  # what notation programs write for a measure that is left out of the count
_LONGEST_ENDING = 32  # in measures
_BAR_RANGE = re.compile(r"\s*(\w+)\s*(?:[-–—]\s*(\w+)\s*)?")


def counted(measures: Sequence[Measure], section_starts: Set[int] = frozenset()) -> tuple[Measure, ...]:
    """With the offsets of upbeats and second halves, and with numbers where the file has none.

    `section_starts` are those that follow a double bar, where a short measure is an upbeat too.
    """
    result: list[Measure] = []
    is_numbered, number = any(each.bar for each in measures), 0
    for index, measure in enumerate(measures):
        before, room = result[-1] if result else None, measure.meter.quarters - measure.length
        offset, bar = 0.0, measure.bar if is_numbered else ""
        if _UNCOUNTED.fullmatch(bar):
            bar = before.bar if before and not measure.endings else _number_of_ending(measures, result, number)
        if measure.starts_movement or (bar in ("0", "1") and number > 1):
            measure, before, number = replace(measure, starts_movement=True), None, 0
        if room > SAME_PLACE and len(measures) > 1:
            is_new_meter = before is not None and before.meter != measure.meter
            begins_section = index in section_starts or "repeat start" in measure.signs or is_new_meter
            ends_section = index + 1 in section_starts or index + 1 == len(measures)
            if before and before.meter == measure.meter and before.offset + before.length < room + SAME_PLACE:
                is_other_ending = measure.endings and before.endings not in ((), measure.endings)
                offset, bar = (0, bar) if is_other_ending else (before.offset + before.length, before.bar)
            elif not before or (begins_section and not ends_section):
                offset, bar = room, before.bar if before else bar
        number = int(bar) if bar.isdecimal() else number + (not offset and not bar)
        result.append(replace(measure, offset=offset, bar=bar or str(number)))
    return tuple(result)


def _number_of_ending(measures: Sequence[Measure], done: Sequence[Measure], latest: int) -> str:
    """An uncounted second ending shares the numbers of the first, unless the count leaves it some of its own."""
    index = len(done)
    after = next((int(each.bar) for each in measures[index : index + _LONGEST_ENDING] if each.bar.isdecimal()), 0)
    bracketed = list(takewhile(lambda each: each.endings, reversed(done[-2 * _LONGEST_ENDING :])))[::-1]
    first = [each for each in bracketed if each.endings == bracketed[0].endings != measures[index].endings]
    if not first or after > max([latest, *(int(each.bar) for each in first if each.bar.isdecimal())]) + 1:
        return ""
    return first[min(sum(each.endings == measures[index].endings for each in bracketed), len(first) - 1)].bar


def jumps(measures: Sequence[Measure]) -> set[tuple[int, int]]:
    """Pairs of measures of which the second may follow the first, other than by playing on."""
    found = {*_repeats(_with_whole_endings(measures)), *_returns(measures)}
    listed = {(index, index + leap) for index, each in enumerate(measures) for leap in each.leaps}
    returning = {origin for origin, target in listed if target <= origin}  # there the list overrules the signs
    found = listed | {(origin, target) for origin, target in found if target > origin or origin not in returning}
    return {(origin, to) for origin, to in found if min(origin, to) >= 0 and origin + 1 != to < len(measures)}


def with_every_repeat(measures: Sequence[Measure]) -> list[int]:
    """Their indices as played by someone who goes back once wherever a sign allows it."""
    targets: dict[int, list[int]] = {}
    for origin, target in sorted(jumps(measures)):
        targets.setdefault(origin, []).append(target)
    order, played, index = list[int](), set[int](), 0
    while index < len(measures):
        ways = targets.get(index, [])
        back = [each for each in ways if each <= index and index not in played]
        later_endings = [each for each in ways if each > index and measures[each].endings and index + 1 in played]
        order.append(index)
        played.add(index)
        index = (back[-1:] or later_endings[:1] or [index + 1])[0]
    return order


def _with_whole_endings(measures: Sequence[Measure]) -> list[Measure]:
    """The bracket of a long first ending is often drawn over its first bar only, and that of a last is left open."""
    result = list(measures)
    for before, after in pairwise(index for index, each in enumerate(measures) if each.endings):
        is_open = "repeat end" not in measures[before].signs and "repeat end" in measures[after - 1].signs
        if is_open and min(measures[after].endings) > min(measures[before].endings):
            result[before:after] = [replace(each, endings=measures[before].endings) for each in measures[before:after]]
    brackets = [list(run) for _, run in groupby(range(len(result)), lambda index: result[index].endings)]
    for first, last, following in zip(brackets, brackets[1:], [*brackets[2:], []], strict=False):
        is_last = result[first[0]].endings and not (following and result[following[0]].endings)
        if is_last and result[last[0]].endings and len(last) > len(first) + 1:
            for index in last[len(first) :]:
                result[index] = replace(result[index], endings=())
    return result


def _repeats(measures: Sequence[Measure]) -> set[tuple[int, int]]:
    found: set[tuple[int, int]] = set()
    open_starts: list[int] = []
    back_to, unmarked_start, before_endings = 0, None, None
    for index, measure in enumerate(measures):
        before = measures[index - 1].endings if index else ()
        if measure.starts_movement:
            back_to, unmarked_start, open_starts = index, None, []
        if "repeat start" in measure.signs:
            back_to, unmarked_start = index, None
            open_starts.append(index)
        if measure.endings and not before:
            before_endings = index - 1
        elif measure.endings not in ((), before) and before_endings is not None:
            found.add((before_endings, index))
        elif before and not measure.endings:
            unmarked_start = index if back_to < index else None
            if "repeat end" in measures[index - 1].signs and before_endings is not None:  # no second bracket
                found.add((before_endings, index))
        if "repeat end" in measure.signs:
            found.add((index, back_to if unmarked_start is None else unmarked_start))
            unmarked_start = unmarked_start if measure.endings else index + 1
            if open_starts and not (measure.endings and open_starts[-1] != back_to):  # one repeat inside another
                found.add((index, open_starts.pop()))
    return found


def _returns(measures: Sequence[Measure]) -> set[tuple[int, int]]:
    """Da capo and dal segno, and the ways out of them. Where signs are ambiguous, every reading is allowed."""

    def having(*signs: Sign) -> list[int]:
        return [index for index, each in enumerate(measures) if not each.signs.isdisjoint(signs)]

    segnos, codas, returns = having("segno"), having("coda"), having("da capo", "dal segno")
    beginnings = [0, *(index for index, each in enumerate(measures) if each.starts_movement)]
    found: set[tuple[int, int]] = set()
    for index in returns:
        # A trio may be set as a movement, so the beginning that is meant can be the last but one.
        heads, marks = ([each for each in places if each <= index] for places in (beginnings, segnos))
        is_da_capo = "da capo" in measures[index].signs or not marks
        found |= {(index, each) for each in (*marks, *heads[-2:] * is_da_capo)}
        found |= {(each, index + 1) for each in having("fine") if each <= index}  # on to what follows the trio
    if not returns:  # older prints put the sign itself where "dal segno" is meant
        found |= {(leave, first) for first, last in pairwise(segnos) for leave in (last - 1, last)}
    for index in (*having("to coda"), *codas[:-1]):
        targets = [each for each in codas if each > index] or [each + 1 for each in returns if each >= index]
        found |= {(leave, each) for each in targets for leave in (index, index - (index in codas))}
    return found


def is_opening_upbeat(measure: Measure) -> bool:
    return measure.bar == UPBEAT_BAR and measure.offset > 0


def cite_measures(measures: Sequence[Measure]) -> str:
    """Such as "bar 5" or "bars 1–8 with upbeat"."""
    has_upbeat = is_opening_upbeat(measures[0])
    if has_upbeat and len(measures) == 1:
        return "upbeat to bar 1"
    first, last = measures[has_upbeat].bar, measures[-1].bar
    return (f"bar {first}" if first == last else f"bars {first}–{last}") + " with upbeat" * has_upbeat


def measures_of(measures: Sequence[Measure], bars: str) -> range:
    """For printed numbers such as "5-8" or "17". Raises ValueError with a cause for the user."""
    if not (match := _BAR_RANGE.fullmatch(bars)):
        raise ValueError(f"'{bars}' is not a range of bars; write 5-8 or 17")
    numbers = [each.bar.casefold() for each in measures]
    first, last = match[1].casefold(), (match[2] or match[1]).casefold()
    for wanted in (first, last):
        if wanted not in numbers:
            raise ValueError(f"it has no bar {wanted}; its bars run from {measures[0].bar} to {measures[-1].bar}")
    start = numbers.index(first)
    if last not in numbers[start:]:
        raise ValueError(f"bar {last} comes before bar {first}")
    stop = numbers.index(last, start)
    while stop < len(numbers) and numbers[stop] == last:
        stop += 1
    return range(start, stop)
