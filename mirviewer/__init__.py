"""Find a passage of music in a collection of recordings. What is exported here is the public Python API."""

from typing import TYPE_CHECKING, Any

from mirviewer.common.errors import FileError, MirviewerError, QueryError
from mirviewer.version import __version__ as __version__

if TYPE_CHECKING:
    from mirviewer.api import (
        Bar,
        Feature,
        Hit,
        Performance,
        Recording,
        compute_feature,
        describe,
        find_bars,
        find_motif,
        find_passage,
        follow,
    )

__all__ = [
    "Bar",
    "Feature",
    "FileError",
    "Hit",
    "MirviewerError",
    "Performance",
    "QueryError",
    "Recording",
    "compute_feature",
    "describe",
    "find_bars",
    "find_motif",
    "find_passage",
    "follow",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `mirviewer --help` need not wait for numpy.
    if name in __all__:
        from mirviewer import api

        return getattr(api, name)
    raise AttributeError(f"module 'mirviewer' has no attribute '{name}'")
