"""Tables without a header: the orders in which programs write the numbers after the time."""

from mirviewer.annotations.tables.assignment import Assignment
from mirviewer.annotations.tables.cells import MISTYPED_TIME
from mirviewer.annotations.tables.evidence import (
    Cells,
    are_contiguous,
    are_equal,
    are_written_alike,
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
    second, spans = numbers[0], paired(start, numbers[0])
    forward = sum(end >= begin for begin, end in spans)
    has_text = any(each.is_text for each in roles.free)
    as_ends, as_durations = count_meetings(spans), count_meetings(lasting(start, second))
    if is_end(start, second) and as_ends >= as_durations:
        if as_ends == as_durations > 0 and (roles.table.is_csv or start.has_nanoseconds):  # the first starts at 0
            roles.note(f"it has no header, and {second.title} may hold ends or durations")
        return True
    if any(are_contiguous(lasting(start, each)) for each in numbers[: 1 + (not has_text or len(numbers) > 1)]):
        return False
    if second.counts and not start.is_whole:
        return False
    if start.has_nanoseconds:
        if (are_ends := second.has_nanoseconds and forward == len(spans)) and len(numbers) != 3:  # not a box
            roles.note(f"it has no header, and {second.title} may hold ends or durations")
        return are_ends
    if not roles.table.is_csv:  # Audacity's labels and .lab files may overlap
        reach_far = sum(one[1] > later[0] for one, later in zip(spans, spans[2:], strict=False))
        is_curve = (
            not has_text
            and len(numbers) == 1
            and 0 < reach_far == len(spans) - 2
            and not are_written_alike(start, second)
        )
        is_dense = not has_text and reach_far > max(4, len(spans) // 2)
        return 2 * forward >= len(spans) and not is_curve and not is_dense and (has_text or len(spans) - forward < 2)
    is_apart = follow_each_other(spans) or (len(spans) == 1 and roles.table.width > 2)
    keeps_up = len(spans) > 3 and second.rises and spans[0][1] < spans[-1][0]
    if 2 * forward > len(spans) and (is_apart or keeps_up or (has_text and roles.table.separator != ",")):
        roles.note(f"it has no header, and {second.title} may hold ends or values")
        return True
    return False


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
    for length in numbers[:2]:
        is_sure = are_contiguous(lasting(start, length)) or (start.has_nanoseconds and length.has_nanoseconds)
        is_likely = len(numbers) == 2 and length.is_measured and follow_each_other(lasting(start, length))
        is_likely = is_likely or (length is not second and not is_last and len(numbers) <= 3)
        if (is_sure or is_likely) and min(length.numbers) >= 0 and not length.counts_positions:
            if length is second and length.counts and not start.is_whole:
                continue
            others = [each for each in numbers if each is not length]
            is_known = is_sure and length is not second  # Sonic Visualiser's regions and notes
            roles.give("duration", length, doubt="" if is_known else f"it has no header to say what {length.title} is")
            roles.give("value", *others[:1])
            roles.give("skip", *others[1 : -1 if is_last and others[-1:] and others[-1].counts else None])
            return
    if len(numbers) == 1 and is_last and (second.is_whole or second.positions):
        if not (second.is_whole or second.counts):
            roles.note(f"it has no header, and {second.title} may hold bar.beat or values")
    elif len(numbers) == 1 and second.counts_positions:
        roles.give("label", second)
    else:
        values = numbers[:-1] if len(numbers) == 2 and (numbers[1].is_whole or numbers[1].positions) else numbers
        is_plain = len(values) == 1 and (start.has_nanoseconds or not second.rises)
        roles.give("value", *values, doubt="" if is_plain else "it has no header to say what follows the time")
