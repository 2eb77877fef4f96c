"""Audacity's labels and .lab files: start, end and text. What is valid as one is one, however its numbers fall."""

from itertools import pairwise

from mirviewer.annotations.tables.assignment import Assignment
from mirviewer.annotations.tables.cells import as_time, is_forward
from mirviewer.annotations.tables.evidence import paired
from mirviewer.annotations.tables.rows import SPACES, TableLine


def is_label_track(roles: Assignment) -> bool:
    table = roles.table
    if table.is_csv or table.role or table.names or table.width < 2 or table.separator not in ("\t", SPACES):
        return False
    start, end, *rest = roles.columns
    if not end.numbers or (start.has_nanoseconds and not end.has_nanoseconds):  # Sonic Visualiser's values
        return False
    if len(rest) > 1 and rest[0].is_numeric:  # more numbers than the format has
        return False
    if not table.has_label_field:
        if table.separator == SPACES and not any(each.is_text for each in rest):
            return False
        # Numbered beats are a known format too, and have no third field.
        overlap = any(one[1] > other[0] for one, other in pairwise(sorted(paired(start, end))))
        if end.counts and overlap and roles.row_count > 2 and not rest:
            return False
    return all(row.is_frequency_range or _is_label(row) for row in table.rows)


def _is_label(row: TableLine) -> bool:
    start, end = as_time(row.cell(0)), as_time(row.cell(1))
    if start is None:
        return False
    if end is None:  # a point's text may stand for the end
        return not (row.cell(1) and row.cell(2))
    return is_forward(start, end, row.cell(2))
