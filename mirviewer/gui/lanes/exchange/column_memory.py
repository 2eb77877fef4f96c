"""The columns that the user chose for each header, among the preferences."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress

from mirviewer.annotations.tables.columns import Column, parse_column
from mirviewer.annotations.tables.rows import Table
from mirviewer.gui.base.preferences import Preferences

_KEY = "annotate/columns"
_MOST_HEADERS = 200


def header_key(table: Table) -> str:
    """Empty without a header."""
    names = "\n".join(name.casefold() for name in table.names)
    return hashlib.sha256(names.encode()).hexdigest()[:16] if any(table.names) else ""


def remembered_columns(preferences: Preferences) -> dict[str, Sequence[Column]]:
    remembered: dict[str, Sequence[Column]] = {}
    for key, text in preferences.get(_KEY, dict[str, object]()).items():
        with suppress(ValueError):  # of a later version, perhaps
            remembered[key] = [parse_column(each) for each in str(text).split(",")]
    return remembered


def remember_columns(preferences: Preferences, chosen: Mapping[str, Sequence[Column]]) -> None:
    if new := {key: ",".join(map(str, columns)) for key, columns in chosen.items() if key}:
        older = [each for each in preferences.get(_KEY, dict[str, object]()).items() if each[0] not in new]
        preferences.set(_KEY, dict([*older, *new.items()][-_MOST_HEADERS:]))
