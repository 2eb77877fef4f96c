import os
import tempfile

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Shared by all processes of a run, so that each kernel is compiled once.
if "PYTEST_XDIST_WORKER" not in os.environ:
    _compiled = tempfile.TemporaryDirectory()
    os.environ["NUMBA_CACHE_DIR"] = _compiled.name

from tests.support.music import music, write


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of packing, and parallel workers have to agree on the tests' names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("MIRVIEWER_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """One piece three times, and two other pieces. Read-only by agreement."""
    path = tmp_path_factory.mktemp("music")
    write(path / "a-original.wav", music(1))
    write(path / "b-faster-higher.flac", music(1, tempo=1.25, shift=3, brightness=0.8))
    write(path / "c-slower-detuned.ogg", music(1, tempo=0.8, shift=-0.3, brightness=0.3))
    write(path / "d-other.wav", music(2))
    write(path / "e-another.wav", music(3))
    return path
