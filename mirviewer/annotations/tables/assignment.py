"""The roles that the columns of a table have been given so far."""

from itertools import pairwise

from mirviewer.annotations.tables.columns import Column
from mirviewer.annotations.tables.evidence import (
    Cells,
    are_bar_and_beat,
)
from mirviewer.annotations.tables.names import unit_named
from mirviewer.annotations.tables.rows import Table

_ROWS_LOOKED_AT = 1000


class Assignment:
    def __init__(self, table: Table) -> None:
        rows = [row for row in table.rows[:_ROWS_LOOKED_AT] if not row.is_frequency_range]
        self.columns = [Cells(at, table.name(at), [row.cell(at) for row in rows]) for at in range(table.width)]
        self.table, self.row_count = table, len(rows)
        self.given: dict[Cells, Column] = {}
        self.doubt = self.refusal = ""

    @property
    def free(self) -> list[Cells]:
        return [each for each in self.columns if each not in self.given and any(each.cells)]

    def having(self, *roles: str) -> list[Cells]:
        return [each for each, column in self.given.items() if column.role in roles]

    def give(self, role: str, *columns: Cells, doubt: str = "") -> None:
        for each in columns:
            self.given[each] = Column(role, unit_named(each.name) or "s")
        self.note(doubt)

    def note(self, doubt: str) -> None:
        """The first doubt is the one that the user hears."""
        self.doubt = self.doubt or doubt

    def take_bar_and_beat(self, columns: list[Cells]) -> bool:
        for one, other in pairwise(columns):
            for bars, beats in ((one, other), (other, one)):
                if are_bar_and_beat(bars, beats):
                    self.give("bar", bars)
                    self.give("beat", beats)
                    return True
        return False
