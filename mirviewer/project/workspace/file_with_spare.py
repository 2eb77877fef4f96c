"""An autosave with a compressed spare beside it, which stands in when the file is damaged."""

import gzip
import os
import zlib
from contextlib import suppress
from pathlib import Path

from mirviewer.common.errors import FileError, cause_of, printable
from mirviewer.common.files import blaming_writes, name_when_damaged, written_atomically
from mirviewer.project.workspace.model import Workspace
from mirviewer.project.workspace.reading import NewerVersionError, account_of_losses, parse_workspace, read_content
from mirviewer.project.workspace.writing import encoded, write_content


class FileWithSpare:
    """The spare is written first, so it is never the older one, and gzip's checksum vouches for it."""

    def __init__(self, path: Path, base: Path | None = None) -> None:
        self.path, self.spare = path, path.with_name(f"{path.name}.spare.gz")
        self._base = base

    def write(self, workspace: Workspace) -> None:
        data = encoded(workspace, self._base or Path(os.path.realpath(self.path)).parent)
        with blaming_writes(self.path):
            self.path.parent.mkdir(exist_ok=True)
            with written_atomically(self.spare) as file:
                file.write(gzip.compress(data, compresslevel=1))
        write_content(self.path, data)

    def read(self) -> tuple[Workspace | None, str]:
        """With a message if it was damaged. Raises `FileError` for a file that is newer or out of reach."""
        spare_data = self._spare_content()
        if not os.path.exists(self.path):  # noqa: PTH110 - never raises
            spare = self._parsed(spare_data)
            return spare, f"{printable(self.path)}: it was missing. Your work is back from its spare." if spare else ""
        data, workspace = b"", None
        try:
            data = read_content(self.path)
            workspace = parse_workspace(data, self.path, self._base)
            damage = account_of_losses(self.path, workspace)
        except FileError as error:
            is_ours = self._is_garbled(data, spare_data) and self._parsed(spare_data)  # then its version was hit
            if (isinstance(error, NewerVersionError) and not is_ours) or isinstance(error.__cause__, OSError):
                raise
            damage = f"{error}."
        if not damage and not self._is_garbled(data, spare_data):
            return workspace, ""
        spare = self._parsed(spare_data)
        damage = damage or f"{printable(self.path)}: it differs from its spare."
        if spare and not spare.losses:
            workspace, damage = spare, f"{printable(self.path)}: it was damaged. Your work is back from its spare."
        kept = name_when_damaged(self.path)
        try:
            self.path.replace(kept)
        except OSError as error:
            raise FileError(self.path, cause_of(error)) from error
        if workspace := workspace or spare:
            with suppress(FileError):  # the next autosave will name the cause
                self.write(workspace)
        return workspace, f"{damage} The damaged file is kept as {printable(kept.name)}."

    def delete(self) -> None:
        for path in (self.spare, self.path):  # a spare left alone would bring the work back
            with suppress(OSError):
                path.unlink()

    def _spare_content(self) -> bytes:
        try:
            return gzip.decompress(self.spare.read_bytes())
        except (OSError, EOFError, zlib.error):
            return b""

    def _parsed(self, data: bytes) -> Workspace | None:
        try:
            return parse_workspace(data, self.path, self._base)
        except FileError:
            return None

    def _is_garbled(self, data: bytes, spare_data: bytes) -> bool:
        """A changed digit leaves valid JSON. A file that the user put in its place hardly has the very same length."""
        with suppress(OSError):
            is_behind = self.path.stat().st_mtime_ns < self.spare.stat().st_mtime_ns  # killed between the two writes
            return len(data) == len(spare_data) and data != spare_data and not is_behind
        return False
