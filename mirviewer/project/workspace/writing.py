"""Writing a workspace as JSON with one item to a line, so that people and version control can read it."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mirviewer.audio.safe_export import exported_file
from mirviewer.common.errors import FileError
from mirviewer.project.encoding import as_json, dumped, relative
from mirviewer.project.workspace.model import FORMAT_NAME, FORMAT_VERSION, Workspace


def write_workspace(path: Path, workspace: Workspace, base: Path | None = None) -> None:
    """Paths are relative to `base`, or to the file's folder. After a `FileError` the former file is as it was."""
    write_content(path, encoded(workspace, base or Path(os.path.realpath(path)).parent))


def encoded(workspace: Workspace, base: Path) -> bytes:
    data = bytearray()
    for part in _laid_out(_content(workspace, base), ""):
        data += part.encode("utf-8", "backslashreplace")  # a name that is no text becomes JSON's escape
    return bytes(data + b"\n")


def write_content(path: Path, data: bytes) -> None:
    target = Path(os.path.realpath(path))
    if os.access(target, os.F_OK) and not os.access(target, os.W_OK):
        raise FileError(path, "it is read-only; save under another name")
    with exported_file(target) as file:
        file.write(data)


def _content(workspace: Workspace, base: Path) -> dict[str, Any]:
    recordings = [
        _present(
            path=relative(each.path, base), id=each.id, sha256=each.fingerprint, bytes=each.size, duration=each.duration
        )
        for each in workspace.recordings
    ]
    records = [
        _present(kind=kind, of=" ".join(subjects), key=key) | {"value": as_json(kind, value, base)}
        for (kind, subjects, key), value in workspace.records.items()
    ]
    return {
        "format": FORMAT_NAME,
        "version": FORMAT_VERSION,
        "recordings": recordings,
        "records": records,
        "search_folders": [relative(folder, base) for folder in workspace.search_folders],
        "settings": dict(sorted(workspace.settings.items())),
    }


def _present(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value}


def _laid_out(value: Any, indent: str) -> Iterator[str]:
    """What holds no further objects takes one line."""
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    if not any(isinstance(member, dict | list) for member in members):
        yield dumped(value, ensure_ascii=False)
        return
    is_object = isinstance(value, dict)
    yield "{" if is_object else "["
    for number, (name, member) in enumerate(value.items() if is_object else enumerate(value)):
        yield f"{',' if number else ''}\n{indent}  {json.dumps(name) + ': ' if is_object else ''}"
        yield from _laid_out(member, f"{indent}  ")
    yield f"\n{indent}{'}' if is_object else ']'}"
