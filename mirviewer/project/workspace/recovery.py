"""The files that keep a workspace's changes until the user saves them. Each window has its own."""

import hashlib
import os
import sqlite3
import uuid
from contextlib import ExitStack, suppress
from pathlib import Path

from mirviewer.common.errors import FileError
from mirviewer.common.files import blaming_writes
from mirviewer.common.locks import locked
from mirviewer.library.home import Home
from mirviewer.project.workspace.file_with_spare import FileWithSpare
from mirviewer.project.workspace.model import SUFFIX, Workspace
from mirviewer.project.workspace.saving import merged_workspaces


class Recovery:
    """Its lock tells other windows that these changes are not abandoned."""

    def __init__(self, home: Home, workspace_path: Path, name: str = "") -> None:
        self._home, self._path = home, workspace_path
        self._prefix = hashlib.sha256(os.fsencode(workspace_path)).hexdigest()[:20]
        self._stem = home.data / "unsaved" / (name or f"{self._prefix}-{uuid.uuid4().hex[:8]}")
        self._changed, self._base = (
            FileWithSpare(self._stem.with_suffix(s), self._path.parent) for s in (SUFFIX, ".base")
        )
        self._written_base: Workspace | None = None
        self._lock: ExitStack | None = None

    @property
    def are_there_any(self) -> bool:
        """Changes of this workspace, in any window."""
        return bool(self._names())

    def write(self, workspace: Workspace, base: Workspace) -> None:
        """`base` is the saved one that it was made from. Raises `FileError`."""
        with blaming_writes(self._changed.path):
            self._stem.parent.mkdir(exist_ok=True)
            if not self._take_lock():
                raise FileError(self._changed.path, "it cannot be locked")
        self._changed.write(workspace)
        if base is not self._written_base:
            self._base.write(base)
            self._written_base = base

    def take_over(self, saved: Workspace | None) -> tuple[Workspace | None, str]:
        """`saved` with the changes that no window holds any more, if there are any, and a message on damage."""
        result, messages, taken = None, [], []
        for other in (Recovery(self._home, self._path, name) for name in self._names()):
            if other._take_lock():
                changed, message = other._changed.read()
                messages.append(message)
                taken.append(other)
                base, onto = other._base.read()[0] or saved, result or saved
                result = merged_workspaces(base, changed, onto)[0] if changed and base and onto else changed or result
        with suppress(FileError):  # then they stay where they are
            if result:
                self.write(result, saved or Workspace())
            for other in taken:
                other.delete()
        return result, " ".join(filter(None, messages))

    def release(self) -> None:
        """The next window to open the workspace gets these changes."""
        if self._lock:
            self._lock.close()
        self._lock = self._written_base = None

    def delete(self) -> None:
        if self._lock or self._take_lock():
            self._changed.delete()
            self._base.delete()
            self.release()
            with suppress(OSError):
                self._stem.with_suffix(".lock").unlink()

    def _names(self) -> list[str]:
        patterns = (f"{self._prefix}*{SUFFIX}{ending}" for ending in ("", ".spare.gz"))
        return sorted({path.name.partition(".")[0] for each in patterns for path in self._stem.parent.glob(each)})

    def _take_lock(self) -> bool:
        if self._lock is None:
            with suppress(sqlite3.Error, OSError):
                stack = ExitStack()
                stack.enter_context(locked(self._stem.with_suffix(".lock"), 0))
                self._lock = stack
        return self._lock is not None
