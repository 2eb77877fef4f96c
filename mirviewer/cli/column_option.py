"""`--columns`: the role and unit of each column of a table."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

from mirviewer.annotations.reading import quoted
from mirviewer.annotations.tables.columns import HARMONY_ROLES, ROLES, SKIP, UNITS, Column, conflict_in, parse_column
from mirviewer.annotations.tables.guess import ColumnGuess
from mirviewer.annotations.tables.rows import Table
from mirviewer.cli.arguments import wrong_call
from mirviewer.common.errors import printable

Wishes: TypeAlias = list[tuple[str, Column]]  # each with a column's name or number, or all without

HELP = (
    "what the columns of a table are: all in order (skip,time:ms,label), or some by name or number "
    f"(Sekunden=time,3=label). Roles: {', '.join(ROLES)}. Units: {', '.join(UNITS)}, or a rate such as 48000hz"
)


def column_option(text: str) -> Wishes:
    parts = [part.rpartition("=") for part in text.split(",")]
    if len({bool(name.strip()) for name, _, _ in parts}) > 1:
        raise argparse.ArgumentTypeError("give every column in order, or each as NAME=ROLE, but not both")
    try:
        return [(name.strip(), parse_column(column)) for name, _, column in parts]
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def wished_columns(path: Path, wishes: Wishes, table: Table, guess: ColumnGuess) -> Sequence[Column]:
    """A column that is not named keeps its role, unless another was given that. Chords and keys are labels."""
    given = [column for _, column in wishes]
    if wishes[0][0]:
        named = {_place(path, table, name): column for name, column in wishes}
        roles = {column.role for column in given}
        roles |= {*HARMONY_ROLES, "label"} if roles & {*HARMONY_ROLES, "label"} else set()
        columns = [named.get(at, SKIP if each.role in roles else each) for at, each in enumerate(guess.columns)]
    elif len(given) > table.width:
        raise wrong_call(f"{printable(path)}: --columns lists {len(given)} columns, but it has {table.width}")
    else:
        columns = given + [SKIP] * (table.width - len(given))
    if conflict := conflict_in(columns):
        raise wrong_call(f"--columns: {conflict}")
    return columns


def _place(path: Path, table: Table, name: str) -> int:
    for names in ([each.casefold() for each in table.names], [str(place + 1) for place in range(table.width)]):
        if name.casefold() in names:
            return names.index(name.casefold())
    known = printable(", ".join(table.name(place) or str(place + 1) for place in range(table.width)))
    raise wrong_call(f"{printable(path)}: it has no column {quoted(name)}; it has: {known}")
