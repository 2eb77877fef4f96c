import pytest

from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.library import Library
from mirviewer.score.stored import follow_score
from tests.support.music import write


@pytest.fixture
def library(tmp_path):
    with Library(Home.at(tmp_path / "home"), pytest.fail) as opened:
        yield opened


@pytest.fixture
def recorded(library, tmp_path):
    def record(samples, name="take"):
        write(tmp_path / f"{name}.wav", samples)
        return library.prepare(tmp_path / f"{name}.wav", choose_feature())

    return record


@pytest.fixture
def follow(library, recorded):
    return lambda score, samples, **said: follow_score(library, score, recorded(samples), **said)
