"""Marks for the tests of what a system cannot do."""

import ctypes
import importlib
import sys
import tempfile
from pathlib import Path

import pytest


def _not_on_windows(reason):
    return pytest.mark.skipif(sys.platform == "win32", reason=reason)


def _makes_links():
    with tempfile.TemporaryDirectory() as folder:
        try:
            Path(folder, "link").symlink_to(folder)
        except OSError:
            return False
        return Path(folder, "link").is_symlink()


def _tells_case():
    with tempfile.NamedTemporaryFile(prefix="a") as file:
        return not Path(file.name).with_name(Path(file.name).name.upper()).exists()


MAKES_LINKS = _makes_links()
_IS_WINE = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")

links = pytest.mark.skipif(not MAKES_LINKS, reason="symbolic links cannot be made here")
letter_case = pytest.mark.skipif(not _tells_case(), reason="letter case does not count in names here")
dask = pytest.mark.skipif(_IS_WINE, reason="Dask waits for the coarse clock of Windows, which Wine does not have")
modes = _not_on_windows("Windows has no permission bits")
changing_open_files = _not_on_windows("Windows lets nobody delete an open file or shorten a mapped one")
posix_paths = _not_on_windows("the simulated system's paths have no drive")


def peer(name):
    """A package that the tests compare with. Only under Wine may it be missing."""
    if _IS_WINE:
        return pytest.importorskip(name, reason=f"{name} is not installed, or needs libraries that Wine 8 lacks")
    return importlib.import_module(name)
