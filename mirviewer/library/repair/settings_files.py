"""The window's settings, which only it writes: what has changed in them between two runs may be damage."""

import re
from contextlib import suppress
from pathlib import Path

from mirviewer.common.errors import cause_of, printable
from mirviewer.common.files import name_when_damaged, unused, written_atomically
from mirviewer.library.home import Home
from mirviewer.library.repair.backup import backup_path, read_backup, write_backup

_NAMES = ("settings.ini", "storage.json")


def back_up_settings(home: Home) -> None:
    """When the window has closed."""
    for name in _NAMES:
        with suppress(OSError):  # there is none, or no room: the next start has less to compare with
            write_backup(home.data / name, (home.data / name).read_bytes())


def check_settings(home: Home) -> str:
    """Before they are read. Gives a message for the user if something is amiss."""
    messages = []
    for path in (home.data / name for name in _NAMES):
        try:
            outcome = _checked(path) if path.exists() else ""  # deleting it is the way back to the defaults
            backup_path(path).unlink(missing_ok=True)  # after a crash it would be out of date
        except OSError as error:
            outcome = f"it cannot be checked ({cause_of(error)})"
        if outcome:
            messages.append(f"{printable(path)}: {outcome}.")
    return " ".join(messages)


def _checked(path: Path) -> str:
    content, backup = path.read_bytes(), read_backup(path)
    if backup and content == backup.image:
        return ""
    if _is_text(content) and not (backup and backup.image.startswith(content)):
        if backup is None:
            return ""
        former = _write(unused(path.parent, f"{path.stem}-before", path.suffix), backup.image)
        return f"it has changed since the window was closed. If you did not edit it, go back to {former.name}"
    kept = _write(name_when_damaged(path), content)
    if backup:
        _write(path, backup.image)
        return f"it was damaged, and your settings of {backup.date} are back. The old file is kept as {kept.name}"
    path.unlink()
    return f"it was damaged, so its settings are back at their defaults. The old file is kept as {kept.name}"


def _is_text(content: bytes) -> bool:
    return bool(content) and not re.search("[\0-\x08\ufffd]", content.decode(errors="replace"))


def _write(path: Path, content: bytes) -> Path:
    with written_atomically(path) as file:
        file.write(content)
    return path
