"""Where the program stores things."""

import os
from dataclasses import dataclass
from pathlib import Path

import platformdirs


@dataclass(frozen=True)
class Home:
    data: Path
    cache: Path

    @property
    def descriptions(self) -> Path:
        return self.cache / "descriptions-v1"

    @property
    def compiled(self) -> Path:
        return self.cache / "compiled"

    @classmethod
    def at(cls, folder: Path) -> "Home":
        return cls(folder, folder / "cache")

    @classmethod
    def default(cls) -> "Home":
        if folder := os.environ.get("MIRVIEWER_HOME"):
            return cls.at(Path(folder).expanduser().absolute())
        return cls(platformdirs.user_data_path("mirviewer", False), platformdirs.user_cache_path("mirviewer", False))


def keep_compiled_code_in(home: Home) -> None:
    """numba would write beside the package, which may be read-only. Takes effect only before numba is imported."""
    os.environ.setdefault("NUMBA_CACHE_DIR", str(home.compiled))
