"""Columns that are named like times, but may count bars or quarter notes."""

from itertools import pairwise

from mirviewer.annotations.tables.assignment import Assignment
from mirviewer.annotations.tables.evidence import Cells, are_contiguous, follow_each_other, is_end, lasting, paired
from mirviewer.annotations.tables.names import plain, unit_named

NOTE_VALUES = 48  # parts of a beat, down to triplets of short notes

_FEWEST_ROWS = 3
_JUST_BEFORE = (0.001, 0.01)  # where bar 1 is written as 1.000 to 1.999


def leave_out_score_offset(roles: Assignment) -> None:
    """An offset is the end in the analysis of sound, and the start in quarter notes in music21."""
    for start in roles.having("time")[:1]:
        for column in (each for each in roles.having("end") if plain(each.name) == "offset" and each.is_numeric):
            spans = sorted(paired(start, column))
            is_forward = all(begin <= end for begin, end in spans)
            may_end = is_forward and (plain(start.name) == "onset" or len(spans) < 2 or follow_each_other(spans))
            keeps_step = all((a == c) == (b == d) and b <= d for (a, b), (c, d) in pairwise(spans))
            if keeps_step and not may_end and column.is_on_a_grid(NOTE_VALUES):
                roles.give("skip", column, doubt=f"{column.title} seems to be the start again, in quarter notes")


def question_score_time(roles: Assignment, start: Cells) -> None:
    """Notes a doubt, and changes no role."""
    if roles.given[start].unit != "s" or start.is_clock or len(start.numbers) < 2:
        return
    ends = next(iter(roles.having("end")), None)
    is_known_format = roles.table.is_audacity or roles.table.role or start.has_nanoseconds
    if not unit_named(start.name) and not is_known_format and _counts_bars(start, ends):
        subject = f"{start.title} and {ends.title} seem" if ends else f"{start.title} seems"
        roles.note(f"{subject} to count bars or beats rather than seconds")
    is_performed = len(start.numbers) >= _FEWEST_ROWS and not start.is_on_a_grid(NOTE_VALUES, 10)
    for each in roles.having("end", "duration"):
        if is_performed and each.name and not unit_named(each.name) and not each.is_constant:
            fits = is_end(start, each) or are_contiguous(lasting(start, each))
            if each.is_numeric and not fits and all(_is_part(number, NOTE_VALUES) for number in each.numbers):
                roles.note(f"{each.title} may count quarter notes rather than seconds")


def _counts_bars(start: Cells, ends: Cells | None) -> bool:
    """Halves and quarters are also the seconds of a sequencer, so it takes thirds, or ends that stop just short."""
    fitting = sum(_is_part(number, NOTE_VALUES) for number in start.numbers) / len(start.numbers)
    stops = [end for begin, end in paired(start, ends) if end > begin] if ends else []
    short = sum(any(_is_part(end + gap, 16, 0.0001) for gap in _JUST_BEFORE) for end in stops)
    has_thirds = any(_is_part(each, 6) and not _is_part(each, 2) for each in start.numbers)
    is_cut_short = fitting >= 0.75 and 2 * short >= len(stops) > 0
    return is_cut_short or (fitting == 1 and has_thirds and len(start.numbers) >= _FEWEST_ROWS)


def _is_part(number: float, parts: int, error: float = 0.001) -> bool:
    return abs(number - round(number * parts) / parts) < error
