"""Round brackets, which are a fermata around one note and a tuplet around several."""

from collections.abc import Sequence
from fractions import Fraction

from mirviewer.score.reading.pae.bars import Event, Group

_TIMES = {1: 1, 2: 3, 4: 3, 8: 6}  # other counts take the time of the next lower power of two


def settle(group: Group, members: Sequence[Event]) -> None:
    counted = [each for each in members if not each.grace and not each.change]
    if len(counted) < 2:
        for each in members:
            each.group, each.has_fermata = None, each in counted
        return
    lengths = [each.value.quarters for each in counted]
    is_even_run = len(set(lengths)) == 1 and len(lengths) > 4 and len(lengths) % 3 > 0
    count = group.count or (len(lengths) if is_even_run else 3)
    ratio = Fraction(_TIMES.get(count, 1 << count.bit_length() - 1), count)
    if group.total and group.total != lengths[0]:
        stated = group.total / sum(lengths)
        # Without the count, what stands before the bracket is often just a stray value.
        if group.count or Fraction(1, 2) < stated < 1:
            ratio = stated
    group.count = count if (count * ratio).denominator == 1 else ratio.denominator
    group.time = int(group.count * ratio)
