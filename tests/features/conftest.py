import pytest

from mirviewer.features.analysis import Analysis
from mirviewer.features.catalogue import choose_feature
from tests.support.music import RATE, write


@pytest.fixture
def extract(tmp_path):
    def extract(samples, name, *, rate=RATE, tuning_hz=440, **changes):
        choice = choose_feature(name, changes)
        path = write(tmp_path / "extract.wav", samples, rate, subtype="FLOAT")
        return choice.kind.compute(Analysis(path, tuning_hz=tuning_hz), choice.settings)

    return extract
