"""A copy of a database beside it, in a zip file: that has a checksum, and anyone can unpack it."""

import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

from mirviewer.common.files import delete_abandoned, written_atomically


@dataclass(frozen=True)
class Backup:
    image: bytes
    date: str


def backup_path(database: Path) -> Path:
    return database.with_name(f"{database.stem}-backup.zip")


def read_backup(database: Path) -> Backup | None:
    """None if it is missing or damaged."""
    try:
        with zipfile.ZipFile(backup_path(database)) as archive:
            written = time.localtime(backup_path(database).stat().st_mtime)
            return Backup(archive.read(database.name), time.strftime("%Y-%m-%d %H:%M", written))
    except Exception:  # zipfile reports damage by a dozen different exceptions
        return None


def write_backup(database: Path, image: bytes) -> None:
    delete_abandoned(database.parent)
    with written_atomically(backup_path(database)) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(database.name, image)
