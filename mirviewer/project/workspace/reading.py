"""Reading a workspace. A wrong field costs only itself, and is named with its place; unknown fields are ignored."""

import json
import os
from pathlib import Path
from typing import Any

from mirviewer.common.errors import FileError, cause_of, printable
from mirviewer.common.text import decode
from mirviewer.common.words import counted
from mirviewer.project.fields import Field, WrongField
from mirviewer.project.records import KINDS, Address, Unread
from mirviewer.project.upgrading.workspace import read_former
from mirviewer.project.workspace.model import FORMAT_NAME, FORMAT_VERSION, ListedFile, Workspace

LARGEST_BYTES = 200 * 10**6  # of a file that does not begin as a workspace does
_HEAD_BYTES = 100
_LOSSES_NAMED = 3


class NewerVersionError(FileError):
    pass


def read_workspace(path: Path, base: Path | None = None) -> Workspace:
    """Paths count from `base`, or from the file's folder. Raises `FileError` if nothing can be read."""
    return parse_workspace(read_content(path), path, base)


def read_content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
            if path.stat().st_size > LARGEST_BYTES and FORMAT_NAME.encode() not in head:
                raise FileError(path, "it is not a workspace, and too large to look into")
            return head + file.read()
    except OSError as error:
        raise FileError(path, cause_of(error)) from error


def parse_workspace(data: bytes, path: Path, base: Path | None = None) -> Workspace:
    try:
        decoded = decode(data)  # an editor may have saved it in another encoding
        content = json.loads(decoded.text)
    except json.JSONDecodeError as error:
        raise FileError(path, f"it is damaged or not a workspace (line {error.lineno}: {error.msg.lower()})") from error
    except (ValueError, RecursionError) as error:
        raise FileError(path, "it is not a workspace") from error
    if not isinstance(content, dict) or content.get("format") != FORMAT_NAME:
        raise FileError(path, "it is not a workspace")
    root = Field(content, "", base or Path(os.path.realpath(path)).parent, [decoded.doubt] if decoded.doubt else [])
    try:
        version = root["version"].number(1)
    except WrongField as error:
        raise FileError(path, f"it is damaged ({error})") from None
    if version > FORMAT_VERSION:
        cause = f"it was saved by a newer mirviewer (format {version:g}, this one reads {FORMAT_VERSION})"
        raise NewerVersionError(path, f"{cause}; update the program to open it")
    settings = root["settings"].maybe(lambda settings: settings.of(dict)) or {}
    if version < 4:
        recordings, records = read_former(root, settings)
    else:
        recordings, records = root["recordings"].each(_listed_file), dict(root["records"].each(_record))
    folders = root["search_folders"].each(Field.path)
    return Workspace(recordings, records, folders, settings, int(version), tuple(root.losses))


def account_of_losses(path: Path, workspace: Workspace) -> str:
    """Empty if all was read."""
    if not (losses := workspace.losses):
        return ""
    named = printable("; ".join(losses[:_LOSSES_NAMED])) + "; …" * (len(losses) > _LOSSES_NAMED)
    return f"{printable(path)}: all was read but {counted(len(losses), 'damaged part')} ({named})."


def _listed_file(field: Field) -> ListedFile:
    return ListedFile(
        field["path"].path(),
        field["id"].maybe(Field.hash) or "",
        field["sha256"].maybe(Field.hash) or "",
        int(field["bytes"].maybe(Field.number) or 0),
        field["duration"].maybe(lambda duration: duration.number(0)) or 0.0,
    )


def _record(field: Field) -> tuple[Address, Any]:
    name, subjects = field["kind"].text(), field["of"].maybe(Field.text) or ""
    address, kind = Address(name, tuple(subjects.split()), field["key"].maybe(Field.text) or ""), KINDS.get(name)
    if kind is None:
        return address, Unread(json.dumps(field["value"].value))
    if len(address.subjects) != kind.subject_count:
        raise field["of"].wrong(f"{kind.subject_count} ids")
    return address, kind.read(field["value"])
