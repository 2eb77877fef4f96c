"""A segment on disk: a headerless file for each plane, in which recordings lie one after the other."""

import mmap
import os
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Planes: TypeAlias = Mapping[str, NDArray[Any]]  # each (frames, width)

# Below this size it is not worth giving back the pages that were read.
_LARGE_BYTES = 30 * 10**6


@dataclass(frozen=True)
class Plane:
    name: str
    dtype: str
    width: int
    step: int = 1  # it has a frame for every so many of the segment's

    def size(self, frames: int) -> int:
        return frames // self.step * self.width * np.dtype(self.dtype).itemsize


def checksum(planes: Planes) -> int:
    total = 0
    for name in sorted(planes):
        total = zlib.crc32(planes[name].data, total)
    return total


@dataclass(frozen=True, eq=False)
class MappedPlanes:
    planes: Planes
    _mappings: Mapping[Plane, mmap.mmap]

    def is_whole(self) -> bool:
        """Reading past the end of a mapped file would end the program."""
        try:
            return all(mapping.size() >= len(mapping) for mapping in self._mappings.values())
        except OSError:  # its drive is gone
            return False

    def release(self) -> None:
        """Gives back the memory which reading the planes at the full rate has taken."""
        for plane, mapping in self._mappings.items():
            if plane.step == 1 and len(mapping) > _LARGE_BYTES and hasattr(mmap, "MADV_DONTNEED"):
                mapping.madvise(mmap.MADV_DONTNEED)


class SegmentFiles:
    """Files only grow or are deleted, never cut short, so what another program has mapped stays valid."""

    def __init__(self, folder: Path, name: str, planes: Sequence[Plane]) -> None:
        self._paths = {plane: folder / f"{name}.{plane.name}" for plane in planes}

    def holds(self, frames: int) -> bool:
        try:
            return not frames or all(path.stat().st_size >= plane.size(frames) for plane, path in self._paths.items())
        except (FileNotFoundError, NotADirectoryError):
            return False

    def write(self, start: int, planes: Planes) -> None:
        for plane, path in self._paths.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("r+b" if start else "wb") as file:
                file.seek(plane.size(start))
                file.write(planes[plane.name].data)

    def read(self, start: int, frames: int) -> Planes:
        """Raises `OSError` or `ValueError` if they are not all there."""
        return {
            plane.name: np.fromfile(
                path, plane.dtype, frames // plane.step * plane.width, offset=plane.size(start)
            ).reshape(frames // plane.step, plane.width)
            for plane, path in self._paths.items()
        }

    def map(self, frames: int) -> MappedPlanes:
        planes, mappings = {}, {}
        for plane, path in self._paths.items():
            with path.open("rb") as file:
                mappings[plane] = mmap.mmap(file.fileno(), plane.size(frames), access=mmap.ACCESS_READ)
            planes[plane.name] = np.frombuffer(mappings[plane], plane.dtype).reshape(-1, plane.width)
        return MappedPlanes(planes, mappings)

    def flush(self) -> None:
        for path in self._paths.values():
            with path.open("r+b") as file:
                os.fsync(file.fileno())
