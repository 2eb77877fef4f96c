import re
from pathlib import Path

import numba
import pytest

import mirviewer
from mirviewer.common.compiler import njit
from mirviewer.library.home import Home
from mirviewer.library.library import Library


def doubled(number):
    return 2 * number


def is_loaded():
    """As at a new start."""
    kernel = njit(cache=True)(doubled)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


@pytest.fixture
def stored(home, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Home.at(home).compiled))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(Home.at(home).compiled))
    assert not is_loaded()
    (path,) = (path for path in home.rglob("*") if path.is_file())
    return path


def test_a_damaged_kernel_is_compiled_and_stored_again(stored):
    whole = stored.read_bytes()
    for content in (b"", whole[:-1], whole[:900] + bytes([whole[900] ^ 1]) + whole[901:]):
        stored.write_bytes(content)
        assert [is_loaded(), is_loaded()] == [False, True]


def test_an_unwritable_one_costs_only_time_until_the_cache_is_cleared(stored, home):
    stored.unlink()
    stored.mkdir()
    assert [is_loaded(), is_loaded()] == [False, False]
    with Library(Home.at(home), pytest.fail) as library:
        library.storage.clear_cache()
    assert [is_loaded(), is_loaded()] == [False, True]


def test_no_kernel_uses_the_cache_of_numba_itself():
    direct = re.compile(r"from numba import .*\bn?jit\b|numba\.n?jit")
    sources = Path(mirviewer.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if direct.search(path.read_text(encoding="utf-8"))] == ["compiler.py"]
