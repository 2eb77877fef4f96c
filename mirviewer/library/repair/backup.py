"""A copy of a file beside it, in a zip file: that has a checksum, and anyone can unpack it."""

import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

from mirviewer.common.files import delete_abandoned, written_atomically


@dataclass(frozen=True)
class Backup:
    image: bytes
    date: str


def backup_path(path: Path) -> Path:
    return path.with_name(f"{path.stem}-backup.zip")


def read_backup(path: Path) -> Backup | None:
    """None if it is missing or damaged."""
    try:
        with zipfile.ZipFile(backup_path(path)) as archive:
            written = time.localtime(backup_path(path).stat().st_mtime)
            return Backup(archive.read(path.name), time.strftime("%Y-%m-%d %H:%M", written))
    except Exception:  # zipfile reports damage by a dozen different exceptions
        return None


def write_backup(path: Path, image: bytes) -> None:
    delete_abandoned(path.parent)
    with written_atomically(backup_path(path)) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(path.name, image)
