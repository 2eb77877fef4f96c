"""The commands similar and learn."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from mirviewer.similar import boltzmann
from tests.support.dances import write_dances


@pytest.fixture(scope="module")
def dances(tmp_path_factory):
    return write_dances(tmp_path_factory.mktemp("dances"))


def test_similar_ranks_the_others(run, dances, tmp_path):
    query = dances / "Waltz" / "waltz 1.wav"
    copy = shutil.copy(query, tmp_path / "copy.wav")
    status, out, err = run("similar", query, "--in", dances, copy, "--by", "Rhythm=2,harmony=0.1", "--json")
    found = json.loads(out)
    assert [Path(each["file"]).stem[:5] for each in found] == ["copy"] + 3 * ["waltz"] + 4 * ["march"]
    assert [each["distance"] for each in found] == sorted(each["distance"] for each in found)
    assert (status, found[0]["timbre"]) == (0, 1)
    assert "blip.wav: it is too short" in err
    status, out, _ = run("similar", copy, "--in", dances, "--top", 2)
    assert out.splitlines()[1].split(maxsplit=7) == ["1", *3 * ["100", "%"], str(query)]
    assert len(out.splitlines()) == 3

    for file, cause in ((query, "no other recording"), (dances / "unsorted" / "blip.wav", "too short")):
        status, out, err = run("similar", file, "--in", query)
        assert (status, out, err.count("\n")) == (1, "", 1)
        assert file.name in err
        assert cause in err


@pytest.mark.parametrize("words", ["--by mood", "--by rhythm=0", "--by timbre=nan", "--by rhythm=-1,timbre", "--top 0"])
def test_wrong_calls(run, words):
    assert run("similar", "a.wav", "--in", "b", *words.split())[0] == 2


def test_learn_suggests_and_keeps_labels_only_when_told(run, dances, tmp_path, monkeypatch):
    by_folder = ("learn", dances, "--folders", "--for", dances / "unsorted")
    status, out, _ = run(*by_folder, "--json", "--out", tmp_path / "labels.csv")
    answer = json.loads(out)
    assert (status, answer["accuracy"], answer["confusion"]["counts"]) == (0, 1, [[3, 0], [0, 3]])
    assert [(Path(each["file"]).stem, each["label"]) for each in answer["suggestions"]] == [
        ("march 4", "March"),
        ("waltz 4", "Waltz"),
    ]
    monkeypatch.setattr(boltzmann, "_UPDATES", 5)
    by_rbm = json.loads(run(*by_folder, "--code", "RBM", "--json")[1])
    assert (answer["code"], by_rbm["code"], by_rbm["suggestions"]) == ("pca", "rbm", answer["suggestions"])
    status, _, err = run("learn", dances)
    assert status == 1
    assert "none is labelled yet" in err

    assert run("learn", dances, "--labels", tmp_path / "labels.csv", "--keep")[0] == 0
    moved = shutil.copytree(dances, tmp_path / "elsewhere")
    assert run("learn", moved)[1].startswith("100 % right, in a 6-fold cross-validation of 6 recordings.")


def test_nothing_heavy_is_loaded_until_it_is_asked_for():
    code = (
        "import sys, mirviewer.cli.similar, mirviewer.cli.learn; assert 'PySide6' not in sys.modules;"
        "import mirviewer.gui.application; assert not {'sklearn', 'numba'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
