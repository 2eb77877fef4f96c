"""numba, with a cache that may be damaged or unwritable. Kernels take `njit` from here.

numba's own cache trusts its files: an empty one raises, and a damaged one can run as machine code.
"""

import hashlib
import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import scipy.linalg  # noqa: F401 - or numba imports it at its first call, on whichever thread and without `import_lock`
from numba.core.caching import FunctionCache
from numba.core.serialize import dumps

from mirviewer.common.files import written_atomically


def njit(*, cache: bool = False, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    def compiled(function: Callable[..., Any]) -> Any:
        kernel = numba.njit(**options)(function)
        if cache:
            with suppress(RuntimeError):  # no folder can be written
                kernel._cache = _TolerantCache(function)
        return kernel

    return compiled


class _TolerantCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(Path(self.cache_path, self._impl.filename_base), self._impl.locator)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # it is compiled again at the next start
            super().save_overload(signature, compiled)


class _CheckedFiles:
    """A file for each signature and processor. Its checksum also covers numba's version and the source's."""

    def __init__(self, stem: Path, locator: Any) -> None:
        self._stem, self._origin = stem, repr((numba.__version__, locator.get_source_stamp()))

    def load(self, key: Any) -> Any:
        try:
            content = self._path(key).read_bytes()
        except OSError:
            return None
        return pickle.loads(content[4:]) if content[:4] == self._checksum(key, content[4:]) else None

    def save(self, key: Any, code: Any) -> None:
        content = dumps(code)
        with written_atomically(self._path(key), durable=False) as file:
            file.write(self._checksum(key, content) + content)

    def _path(self, key: Any) -> Path:
        signature_and_processor = repr(key[:2]).encode()
        return Path(f"{self._stem}.{hashlib.sha256(signature_and_processor).hexdigest()[:16]}.kernel")

    def _checksum(self, key: Any, content: bytes) -> bytes:
        return zlib.crc32(f"{self._origin}{key!r}".encode() + content).to_bytes(4)
