"""The tables of libraries 3 and 4 and the collection's autosave. No recording is read for this."""

import json
import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from mirviewer.common.errors import FileError
from mirviewer.project import kinds
from mirviewer.project.fields import Field
from mirviewer.project.project import Project
from mirviewer.project.records import LOCATION, Address, Kind
from mirviewer.project.upgrading.settings import former_setting, with_former_drums
from mirviewer.project.upgrading.workspace import REFERENCES, references
from mirviewer.project.values import Judgement
from mirviewer.project.workspace.file_with_spare import FileWithSpare
from mirviewer.project.workspace.model import SUFFIX, Workspace

# By what has been taken over. The tables and the file stay as they are.
UPGRADED: Kind[bool] = Kind("upgraded", "nothing", "", Field.flag, False, 0, travels=False)


def open_collection(project: Project, notify: Callable[[str], None]) -> None:
    """Its first `sync`. Raises `StorageError` if the library cannot be read."""
    project.sync()
    home, records = project.library.home, dict[Address, Any]()
    if not project.get(UPGRADED, key="autosave"):
        try:
            workspace, message = FileWithSpare(home.data / f"collection{SUFFIX}").read()
        except FileError as error:
            workspace, message = None, f"{error}. Its layers and corrections are left out until it can be read."
        if message:
            notify(message)
        if workspace or (not message and former_setting(home, "groove/labels")):
            records |= with_former_drums(workspace or Workspace(version=1), home, takes_all=True).records
            records |= references(former_setting(home, REFERENCES))
            records[Address(UPGRADED.name, (), "autosave")] = True
            # Its tunings were copies of the library's, and could be out of date.
            records = {address: each for address, each in records.items() if address.kind != kinds.TUNING.name}
    if not project.get(UPGRADED, key="tables"):
        with project.library.database.transaction() as sql:
            if tables := _read_tables(sql):
                records |= {**tables, Address(UPGRADED.name, (), "tables"): True}
    if records:
        _note_places(project, records)
        project.collection.take_over(records)
        project.sync()


def _read_tables(sql: sqlite3.Connection) -> dict[Address, Any]:
    records: dict[Address, Any] = {}
    for own, tuning_hz in sql.execute("SELECT * FROM manual_tunings"):
        records[Address(kinds.TUNING.name, (own,))] = tuning_hz
    # Names were handed on unseen to any file under the same path, and counted only if it was as long.
    names = """SELECT fingerprint, names FROM own_names LEFT JOIN recordings USING (fingerprint)
        WHERE abs(named_duration - coalesce(duration, named_duration)) <= 0.1"""
    for own, text in sql.execute(names):
        with suppress(ValueError):
            records |= {Address(kinds.NAME.name, (own,), field): name for field, name in json.loads(text).items()}
    for own, kind, value, path, _ in sql.execute("SELECT * FROM labels"):
        records[Address(kinds.LABEL.name, (own,), kind)] = value
        records |= {Address(LOCATION.name, (own,)): Path(os.fsdecode(path))} if path else {}
    for own, kind, value in sql.execute("SELECT * FROM suggestions"):
        records[Address(kinds.SUGGESTION.name, (own,), kind)] = value
    for row in sql.execute("SELECT * FROM hit_marks ORDER BY rowid"):
        mark = Judgement(row[1:3], row[4:6], bool(row[6]))
        records[Address(kinds.JUDGEMENT.name, (row[0], row[3]), kinds.key_of(mark.query, mark.hit))] = mark
    return records


def _note_places(project: Project, records: dict[Address, Any]) -> None:
    """The library's go first: the autosave's were relative to a home that may have been moved."""
    subjects = {subject for each in records if each.kind != kinds.SUGGESTION.name for subject in each.subjects}
    with project.library.database.transaction() as sql:
        for path, fingerprint in sql.execute("SELECT path, fingerprint FROM files"):
            if fingerprint in subjects:
                records[Address(LOCATION.name, (fingerprint,))] = Path(os.fsdecode(path))
