"""Where the file systems of Windows, macOS and networks differ from a local one under Linux."""

import ctypes
import os
import re
import subprocess
import sys
import unicodedata
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

SYSTEM: str = sys.platform

_NETWORK_KINDS = re.compile(
    r"nfs\d?|cifs|smb.*|afpfs|webdav|davfs|afs|9p|ceph|lustre|gpfs|beegfs|vboxsf|virtiofs|(mac|osx)fuse|fuse\..*"
)
# From the Windows API.
_DRIVE_REMOTE, _READ_ATTRIBUTES, _SHARE_ALL, _OPEN_EXISTING, _BASIC_INFO = 4, 0x80, 7, 3, 0


def change_time(path: Path, status: os.stat_result) -> int:
    """When anything about the file last changed. On Windows, `st_ctime` is when it was created."""
    if SYSTEM != "win32":
        return status.st_ctime_ns
    windows, times = _kernel32(), (ctypes.c_int64 * 5)()  # created, read, written, changed; attributes
    handle = ctypes.c_void_p(
        windows.CreateFileW(str(path), _READ_ATTRIBUTES, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
    )
    if handle.value != ctypes.c_void_p(-1).value:
        windows.GetFileInformationByHandleEx(handle, _BASIC_INFO, times, ctypes.sizeof(times))
        windows.CloseHandle(handle)
    return int(times[3]) or status.st_ctime_ns  # FAT keeps none


def is_on_network(folder: Path) -> bool:
    place = os.path.realpath(folder)
    if SYSTEM == "win32":
        return place.startswith("\\\\") or _kernel32().GetDriveTypeW(place[:3]) == _DRIVE_REMOTE
    kinds = {point: kind for point, kind in _mounts() if Path(place).is_relative_to(point)}
    return bool(kinds and _NETWORK_KINDS.fullmatch(kinds[max(kinds, key=len)]))


def as_on_disk(path: Path) -> Path:
    """An absolute path with each name as its folder lists it, where letter case or the form of accents do not count."""
    if not path.name:
        return path
    folder, name = as_on_disk(path.parent), path.name
    others = {name.swapcase(), unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)} - {name}
    if any(os.path.lexists(folder / other) for other in others):  # only then is it worth listing the folder
        with suppress(OSError):
            listed = _names_in(folder, folder.stat().st_mtime_ns).get(_folded(name), [])
            if len(listed) == 1 and os.path.lexists(path):
                name = listed[0]
    return folder / name


@lru_cache(64)
def _names_in(folder: Path, modified: int) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name in os.listdir(folder):  # noqa: PTH208 - only the names are wanted
        names.setdefault(_folded(name), []).append(name)
    return names


def _folded(name: str) -> str:
    return unicodedata.normalize("NFD", name).casefold()


def _mounts() -> list[tuple[str, str]]:
    """Each mount point with its kind of file system; none if they cannot be told."""
    with suppress(OSError, subprocess.SubprocessError):
        if SYSTEM == "darwin":
            table = subprocess.check_output(["/sbin/mount"], timeout=5)
            return re.findall(r" on (/.*) \((\w+)[,)]", os.fsdecode(table))
        rows = re.findall(r"^\S+ (\S+) (\S+)", os.fsdecode(Path("/proc/self/mounts").read_bytes()), re.MULTILINE)
        return [(point.replace(r"\040", " "), kind) for point, kind in rows]
    return []


@cache
def _kernel32() -> Any:
    library = vars(ctypes)["WinDLL"]("kernel32")  # which other systems lack
    library.CreateFileW.restype = ctypes.c_void_p
    return library
