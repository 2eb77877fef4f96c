"""Tables without a header: the orders in which programs write the numbers after the time."""

from mirviewer.annotations.tables.assignment import Assignment
from mirviewer.annotations.tables.cells import MISTYPED_TIME
from mirviewer.annotations.tables.evidence import (
    Cells,
    are_contiguous,
    are_equal,
    count_meetings,
    follow_each_other,
    is_end,
    lasting,
    paired,
)


def follow_order(roles: Assignment, start: Cells) -> None:
    numbers = []
    for each in roles.free:
        if each.place > start.place:
            if not each.is_numeric:
                break
            numbers.append(each)
    if roles.table.role:
        if roles.table.role == "beats" and numbers and not roles.take_bar_and_beat(numbers):
            for role, each in zip(("beat", "bar"), numbers if numbers[0].is_whole else (), strict=False):
                roles.give(role if each.is_whole else "label", each)
    elif not numbers and not roles.table.is_csv and len(roles.free) > 1:
        if any(map(MISTYPED_TIME.fullmatch, roles.free[0].filled)) and roles.free[0].place > start.place:
            roles.give("end", roles.free[0])  # the reader names the cell
    elif numbers and not roles.take_bar_and_beat(numbers[:2]):
        if _ends(roles, start, numbers):
            _take_after_end(roles, start, numbers)
        else:
            _take_after_time(roles, start, numbers)
    is_in_order = start.rises or start.is_constant or any(each.names_files for each in roles.columns)
    if start.is_numeric and not (is_in_order or start.is_clock or roles.having("end")):
        roles.note(f"it has no header, and {start.title} does not rise as times do")
    roles.give("label", *(each for each in roles.free if each.place > start.place))


def _ends(roles: Assignment, start: Cells, numbers: list[Cells]) -> bool:
    """Whether the first of the numbers after the time is the end."""
    second, spans = numbers[0], paired(start, numbers[0])
    backwards = sum(end < begin for begin, end in spans)
    has_text = any(each.is_text for each in roles.free)
    doubt = f"it has no header, and {second.title} may hold ends, durations or values"
    if start.has_nanoseconds and (backwards or not second.has_nanoseconds):
        return False
    as_ends, as_durations = count_meetings(spans), count_meetings(lasting(start, second))
    if is_end(start, second) and as_ends >= as_durations:
        roles.note(
            doubt * (as_ends == as_durations > 0 and (roles.table.is_csv or start.has_nanoseconds))
        )  # it starts at 0
        return True
    if any(are_contiguous(lasting(start, each)) for each in numbers[:2]):
        # Where they make sound regions as they stand, sums that meet the next start may be chance.
        are_ends = len(numbers) == 1 and not (backwards or start.has_nanoseconds or second.counts)
        are_ends = are_ends and follow_each_other(spans)
        roles.note(doubt * are_ends)
        return are_ends
    if start.has_nanoseconds:
        roles.note(doubt * (len(numbers) != 3))  # that is a box
        return True
    if second.counts and not start.is_whole:
        return False
    if second.is_whole and not start.is_whole and not has_text and len(spans) > 1:
        roles.note(doubt * (not backwards and follow_each_other(spans)))
        return False
    # Among labelled regions, one that runs backwards is a mistake for the reader to name.
    if backwards > (len(spans) / 2 if has_text and not roles.table.is_csv else len(spans) / 5):
        return False
    is_apart = follow_each_other(spans) or (len(spans) == 1 and (roles.table.width > 2 or not roles.table.is_csv))
    if roles.table.is_csv:
        keeps_up = len(spans) > 3 and second.rises and spans[0][1] < spans[-1][0]
        are_ends = is_apart or keeps_up or (has_text and roles.table.separator != ",")
        roles.note(doubt * are_ends)
        return are_ends
    reach_far = sum(one[0] < later[0] < one[1] for one, later in zip(spans, spans[2:], strict=False))
    is_curve = 2 * reach_far > len(spans) - 2 > 0 and len(set(start.numbers)) == len(spans)
    is_usual = has_text and not backwards and (start.is_whole or start.is_clock)
    roles.note(doubt * (not is_usual and (not is_apart or backwards > 0)))
    return is_usual or not is_curve


def _take_after_end(roles: Assignment, start: Cells, numbers: list[Cells]) -> None:
    end, *rest = numbers
    roles.give("end", end)
    lengths = [stop - begin for begin, stop in paired(start, end)]
    if (
        len(roles.free) > 1
        and rest
        and rest[0].is_measured
        and are_equal(list(zip(lengths, rest[0].numbers, strict=False)))
    ):
        roles.give("duration", rest.pop(0))
    if len(rest) == 2 and all(0 <= low < high > 20 for low, high in paired(*rest)):
        roles.give("low", rest[0], doubt="" if end.has_nanoseconds else "it has no header")
        roles.give("high", rest[1])
    elif rest and roles.table.is_csv and (len(roles.free) > 1 or (rest[0].is_measured and not rest[0].positions)):
        roles.give("value", rest[0], doubt="it has no header" * (len(rest) > 1))


def _take_after_time(roles: Assignment, start: Cells, numbers: list[Cells]) -> None:
    second, is_last = numbers[0], numbers[-1] is roles.free[-1]
    if length := _durations_among(start, numbers, has_label=not is_last):
        others = [each for each in numbers if each is not length]
        is_sure = length.has_nanoseconds or are_contiguous(lasting(start, length))
        is_known = is_sure and length is not second  # Sonic Visualiser's regions and notes
        roles.give("duration", length, doubt=f"it has no header to say what {length.title} is" * (not is_known))
        roles.give("value", *others[:1])
        roles.give("skip", *(each for each in others[1:] if not (each is roles.free[-1] and each.counts)))
        return
    if len(numbers) == 1 and is_last and (second.is_whole or second.positions):
        if not (second.is_whole or second.counts):
            roles.note(f"it has no header, and {second.title} may hold bar.beat or values")
    elif len(numbers) == 1 and second.counts_positions:
        roles.give("label", second)
    else:
        values = numbers[:-1] if len(numbers) == 2 and (numbers[1].is_whole or numbers[1].positions) else numbers
        is_plain = len(values) == 1 and (
            start.has_nanoseconds or not (second.rises or follow_each_other(lasting(start, second)))
        )
        roles.give("value", *values, doubt="" if is_plain else "it has no header to say what follows the time")


def _durations_among(start: Cells, numbers: list[Cells], *, has_label: bool) -> Cells | None:
    """Before the value, as Sonic Annotator writes them, or after it, as Sonic Visualiser does."""
    lengths = [each for each in numbers[:2] if min(each.numbers) >= 0]
    if start.has_nanoseconds:
        return next((each for each in lengths if each.has_nanoseconds), None)
    lengths = [each for each in lengths if not each.counts_positions] if len(numbers) <= 3 else []
    sure = [
        each for each in lengths if are_contiguous(lasting(start, each)) and not (each is numbers[0] and each.counts)
    ]
    apart = [each for each in lengths if each.is_measured and follow_each_other(lasting(start, each))]
    likely = apart if has_label or len(numbers) == 2 else []
    return next(iter([*sure, *likely, *(each for each in lengths if has_label and each is not numbers[0])]), None)
