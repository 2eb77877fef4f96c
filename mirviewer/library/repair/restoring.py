"""Putting a damaged database right, and telling the user what that has cost."""

import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from mirviewer.common.errors import printable
from mirviewer.common.files import name_when_damaged, written_atomically
from mirviewer.library.repair.backup import Backup, backup_path, write_backup
from mirviewer.library.repair.images import READING_ERRORS, Migrations, in_memory, is_unwritten_since, may_be_damage
from mirviewer.library.repair.salvage import salvage

# Any other table goes by its own name.
_TITLES = {
    "collection": "the list of recordings",
    "collection_folders": "the list of folders",
    "records": "corrections, layers, names and labels",
}
_COMPUTED = {"files", "recordings"}
_OF_LIBRARY_4 = {"hit_marks", "labels", "manual_tunings", "own_names", "suggestions"}  # they become records


def restore_library(path: Path, image: bytes, backup: Backup | None, migrations: Migrations) -> str:
    """`image` is empty if SQLite could not read the file. Nothing is overwritten before a copy has been set aside."""
    content = path.read_bytes() if path.exists() else b""
    state = "damaged" if content else "empty" if path.exists() else "missing"
    kept = _set_aside(path) if content or _log_of(path).exists() else None
    if backup and is_unwritten_since(image or content, backup.image):
        sound, outcome = backup.image, "It was restored from its backup, and nothing was lost."
    else:
        found = salvage(image or content, backup.image if backup else b"", migrations)
        sound, outcome = found.image, _losses(found.incomplete, backup, is_total=not content)
        if backup and kept:
            shutil.copy2(backup_path(path), f"{kept}-backup.zip")
        write_backup(path, sound)  # first, in case the program is ended halfway
    overwrite(path, sound)
    return f"The library was {state}. {outcome}" + (f" The old file is kept as {printable(kept)}" if kept else "")


def overwrite(path: Path, image: bytes) -> None:
    """In place and under SQLite's locks, as another copy of the program may have it open."""
    with in_memory(image) as source:
        try:
            _copy(source, path)
        except READING_ERRORS as error:
            if not may_be_damage(error) and getattr(error, "sqlite_errorcode", 0) != sqlite3.SQLITE_READONLY:
                raise
            path.write_bytes(b"")  # without a header, SQLite will not even write to it
            for ending in ("-wal", "-shm", "-journal"):
                with suppress(OSError):
                    Path(f"{path}{ending}").unlink()
            _copy(source, path)


def _copy(source: sqlite3.Connection, path: Path) -> None:
    def give_up_if_locked(status: int, *pages: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):  # Python would try for ever
            raise TimeoutError("another program is using it")

    with closing(sqlite3.connect(path)) as target:
        source.backup(target, progress=give_up_if_locked)


def _log_of(path: Path) -> Path:
    return Path(f"{path}-wal")


def _set_aside(path: Path) -> Path:
    kept = name_when_damaged(path)
    for part, copy in ((path, kept), (_log_of(path), _log_of(kept))):
        with suppress(FileNotFoundError), part.open("rb") as source, written_atomically(copy) as file:
            shutil.copyfileobj(source, file)
    return kept


def _losses(incomplete: list[str], backup: Backup | None, *, is_total: bool) -> str:
    tables = dict.fromkeys("records" if name in _OF_LIBRARY_4 else name for name in incomplete)
    titles = ", ".join(_TITLES.get(name, name.replace("_", " ")) for name in tables if name not in _COMPUTED)
    if not titles:
        return "All your work in it could be saved." + " Some recordings will be analysed again." * bool(incomplete)
    if backup:
        source = f"{'restored' if is_total else 'filled up'} from its backup of {backup.date}"
        return f"It was {source}. Later changes to these may be lost: {titles}."
    return f"There is no backup, so these are lost{'' if is_total else ', wholly or in part'}: {titles}."
