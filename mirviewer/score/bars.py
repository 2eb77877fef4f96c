"""From measures as a file has them to the bars that a musician counts, and the ways through their repeats."""

import re
from collections.abc import Sequence, Set
from dataclasses import replace

from mirviewer.score.model import SAME_PLACE, Measure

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
        if room > SAME_PLACE and len(measures) > 1:
            begins_section = index in section_starts or "repeat start" in measure.signs
            ends_section = index + 1 in section_starts or index + 1 == len(measures)
            if before and before.meter == measure.meter and before.offset + before.length < room + SAME_PLACE:
                is_other_ending = measure.endings and before.endings not in ((), measure.endings)
                offset, bar = (0, bar) if is_other_ending else (before.offset + before.length, before.bar)
            elif not before or (begins_section and not ends_section):
                offset, bar = room, before.bar if before else bar
        number = int(bar) if bar.isdecimal() else number + (not offset and not bar)
        result.append(replace(measure, offset=offset, bar=bar or str(number)))
    return tuple(result)


def jumps(measures: Sequence[Measure]) -> set[tuple[int, int]]:
    """Pairs of measures of which the second may follow the first, other than by playing on."""
    found: set[tuple[int, int]] = set()
    segnos, codas = ([i for i, each in enumerate(measures) if sign in each.signs] for sign in ("segno", "coda"))
    back_to, unmarked_start, before_endings = 0, None, None
    for index, measure in enumerate(measures):
        before = measures[index - 1].endings if index else ()
        if "repeat start" in measure.signs:
            back_to, unmarked_start = index, None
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
        if "da capo" in measure.signs:  # of the piece, or of the dance before a trio
            found |= {(index, 0), *((index, each) for each in segnos if each <= index)}
        if "dal segno" in measure.signs:
            found |= {(index, each) for each in segnos or [0] if each <= index}
        if "to coda" in measure.signs or index in codas[:-1]:
            found |= {(leave, each) for each in codas for leave in {index, index - (index in codas)} if each > index}
        if "fine" in measure.signs:  # a minuet may lead on to what follows its trio
            returns = (i for i in range(index, len(measures) - 1) if measures[i].signs & {"da capo", "dal segno"})
            found |= {(index, each + 1) for each in returns}
    return {(origin, target) for origin, target in found if origin >= 0 and target != origin + 1}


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
