"""Changing a form. Each level stays without gaps and keeps the borders of those above. A refusal is a `ValueError`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from mirviewer.form.model import MOST_LEVELS, UNKNOWN, Form, Part, is_letter, lettered_for, unused_letter

SHORTEST_SECONDS = 0.05
_SAME_BORDER_SECONDS = 0.5


def laid_over(below: Sequence[Part], parts: Iterable[Part]) -> tuple[Part, ...]:
    """As long as `below`."""
    level, first, last = list(below), below[0].start, below[-1].end
    for part in parts:
        edges = [first, *(each.end for each in level)]
        start, end = (_nearest(edges, min(max(time, first), last), SHORTEST_SECONDS) for time in (part.start, part.end))
        if end - start >= SHORTEST_SECONDS:
            before = [replace(each, end=min(each.end, start)) for each in level if each.start < start]
            after = [replace(each, start=max(each.start, end)) for each in level if each.end > end]
            level = [*before, replace(part, start=start, end=end), *after]
    return tuple(level)


def in_step(levels: Iterable[Sequence[Part]]) -> Form:
    """A finer border goes to a coarser one that is near, and a part is cut where there is none."""
    form: list[tuple[Part, ...]] = []
    for number, level in enumerate(levels, 1):
        above = [each.end for each in form[-1][:-1]] if form else []
        parts = [replace(each, level=number) for each in level]
        for time in above:
            own = _nearest([each.end for each in parts[:-1]], time, _SAME_BORDER_SECONDS)
            parts = _cut(parts, time) if own == time or own in above else list(_with_border_at(parts, own, time))
        form.append(tuple(parts))
    return tuple(form)


def drawn_to(parts: Iterable[Part], borders: Sequence[float], reach: float) -> list[Part]:
    moved = (
        replace(each, start=_nearest(borders, each.start, reach), end=_nearest(borders, each.end, reach))
        for each in parts
    )
    return [each for each in moved if each.end > each.start]


def named(form: Form, level: int, rows: Sequence[int], text: str) -> Form:
    """A family's first name goes to all its parts. A later one, a letter, a variant or a name in use goes to these."""
    parts, text = form[level - 1], text.strip().replace("’", "'").replace("′", "'")
    is_new = not (is_letter(text) or text.endswith("'") or text in {each.family for each in parts})
    families = {parts[row].family for row in rows if is_new and is_letter(parts[row].label)}

    def renamed(row: int, part: Part) -> Part:
        if part.family in families:
            return replace(part, label=text + part.label.removeprefix(part.family), is_corrected=True)
        return replace(part, label=text, is_corrected=True) if row in rows else part

    return _with_level(form, level, [renamed(*each) for each in enumerate(parts)])


def confirmed(form: Form, level: int, rows: Sequence[int]) -> Form:
    parts = [replace(each, is_corrected=True) if row in rows else each for row, each in enumerate(form[level - 1])]
    return _with_level(form, level, parts)


def moved(form: Form, former: float, time: float) -> Form:
    """A border, on all levels that have it. The finer parts that it passes over go."""
    if not form[0][0].start + SHORTEST_SECONDS < min(former, time) <= max(former, time) < form[0][-1].end:
        raise ValueError("A form runs from the recording's start to its end. Split a part off instead")

    def marked(parts: Sequence[Part]) -> list[Part]:
        return [replace(each, is_corrected=True) if former in (each.start, each.end) else each for each in parts]

    return in_step(_with_border_at(marked(parts), former, time) for parts in form)


def split(form: Form, level: int, time: float) -> Form:
    """The second half gets a letter of its own. A level below the last is begun for it."""
    if level > MOST_LEVELS:
        raise ValueError(f"A form has at most {MOST_LEVELS} levels")
    if level > len(form):
        form = (*form, tuple(replace(each, label=lettered_for(level, each.label), level=level) for each in form[-1]))
    time = _nearest([each.end for each in form[-1]], time, _SAME_BORDER_SECONDS)
    if not any(each.start + SHORTEST_SECONDS < time < each.end - SHORTEST_SECONDS for each in form[level - 1]):
        raise ValueError("A part begins or ends here already. Put the playhead where the new one is to begin")
    finer = []
    for number, parts in enumerate(form[level - 1 :], level):
        halves = []
        for whole in (each for each in parts if each.start < time < each.end):
            second = Part(time, whole.end, unused_letter(parts, number), number, is_corrected=True)
            halves = [replace(whole, end=time, is_corrected=True), second]
        finer.append(laid_over(parts, halves))
    return in_step([*form[: level - 1], *finer])


def merged(form: Form, level: int, rows: Sequence[int]) -> Form:
    """Those from the first of the rows to the last, or a single one and the next."""
    parts = form[level - 1]
    first, last = min(rows), max(*rows, min(rows) + 1)
    if last >= len(parts):
        raise ValueError("No part follows this one. Choose the one before it")
    whole = replace(parts[first], end=parts[last].end, is_corrected=True)
    _check_within_one(form[: level - 1], whole)
    return _with_level(form, level, laid_over(parts, [whole]))


def nested(form: Form, level: int, rows: Sequence[int]) -> Form:
    """Those from the first of the rows to the last become one part, on a new level above theirs if there is room."""
    parts = form[level - 1]
    start, end = parts[min(rows)].start, parts[max(rows)].end
    if level > 1 and any((each.start, each.end) == (start, end) for each in form[level - 2]):
        raise ValueError("These are one part of the level above already")
    if len(form) < MOST_LEVELS:
        lower = ([replace(e, label=lettered_for(e.level + 1, e.label)) for e in own] for own in form[level - 1 :])
        form, level = in_step([*form[:level], *lower]), level + 1
    elif level == 1 or any(e.is_corrected and start <= e.start and e.end <= end for e in form[level - 2]):
        raise ValueError(f"A form has at most {MOST_LEVELS} levels, so there is no room for a part around these")
    above = form[level - 2]
    whole = Part(start, end, unused_letter(above, level - 1), level - 1, is_corrected=True)
    _check_within_one(form[: level - 2], whole)
    return _with_level(form, level - 1, laid_over(above, [whole]))


def blank(duration: float) -> Form:
    return ((Part(0.0, duration, UNKNOWN, 1),),)


def _check_within_one(above: Form, part: Part) -> None:
    if above and any(part.start < each.end < part.end for each in above[-1]):
        raise ValueError("These lie in different parts of the level above. Merge those first")


def _with_level(form: Form, level: int, parts: Sequence[Part]) -> Form:
    return in_step([*form[: level - 1], parts, *form[level:]])


def _with_border_at(parts: Sequence[Part], former: float, time: float) -> tuple[Part, ...]:
    """It must lie between their start and their end."""
    row = next((row for row, each in enumerate(parts[:-1], 1) if each.end == former), None)
    if row is None:
        return tuple(parts)
    before = [each for each in parts[:row] if each.start < time - SHORTEST_SECONDS] or [parts[0]]
    after = [each for each in parts[row:] if each.end > time + SHORTEST_SECONDS] or [parts[-1]]
    return (*before[:-1], replace(before[-1], end=time), replace(after[0], start=time), *after[1:])


def _cut(parts: Sequence[Part], time: float) -> list[Part]:
    return [
        half
        for each in parts
        for half in ((replace(each, end=time), replace(each, start=time)) if each.start < time < each.end else (each,))
    ]


def _nearest(times: Sequence[float], time: float, reach: float) -> float:
    """`time` itself if none is within reach."""
    return min((each for each in times if abs(each - time) < reach), key=lambda each: abs(each - time), default=time)
