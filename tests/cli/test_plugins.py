import json
import sys

import numpy as np
import pytest

from mirviewer.annotations.exchange import read_layers
from tests.support.music import write
from tests.support.plugins import CLICK_TIMES, EXAMPLE, ODD, clicks, examples, host, install_odd_plugin

ONSETS = f"{EXAMPLE}:percussiononsets"


@pytest.fixture
def recording(tmp_path):
    return write(tmp_path / "clicks.wav", clicks())


@examples
def test_plugins_and_their_parameters_are_listed(run):
    status, out, _ = run("analyze", "--plugins")
    assert status == 0
    assert {ONSETS, f"{ONSETS}:detectionfunction"} < set(out.splitlines())
    assert "from 0 to 20 dB" in run("analyze", "--plugin", ONSETS)[1]
    assert json.loads(run("analyze", "--plugin", ONSETS, "--json")[1]) in json.loads(
        run("analyze", "--plugins", "--json")[1]
    )


@examples
def test_a_layer_is_printed_and_written(run, recording, tmp_path):
    words = ("analyze", recording, "--plugin", ONSETS, "--set", "threshold=6")
    status, out, _ = run(*words, "--json", "--plugin-out", tmp_path / "out.jams")
    (answer,) = json.loads(out)
    (layer,) = answer["layers"]
    assert (status, answer["duration"], layer["shape"], "beats" in answer) == (0, 3, "points", False)
    assert set(layer["items"][0]) == {"start", "end", "label", "value"}
    starts = [item["start"] for item in layer["items"]]
    assert starts == pytest.approx(CLICK_TIMES, abs=0.05)
    assert [item.start for item in read_layers(tmp_path / "out.jams")[0].items] == starts
    out = run(*words, "--what", "info")[1]
    assert "5 points" in out
    assert "1 ch." in out


@examples
def test_a_picture_is_written(run, recording, tmp_path):
    words = ("--plugin", f"{EXAMPLE}:powerspectrum", "--set", "block_size=256", "--plugin-out", tmp_path / "out.npz")
    (picture,) = json.loads(run("analyze", recording, *words, "--json")[1])[0]["pictures"]
    assert np.load(tmp_path / "out.npz")["values"].shape == (len(picture["rows"]), picture["columns"])
    assert len(picture["rows"]) == 129


@examples
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["percussiononsets"], "not of the form vamp:LIBRARY:PLUGIN"),
        (["vamp:nowhere:onsets"], "no library 'nowhere'"),
        ([f"{EXAMPLE}:beats"], "no plug-in 'beats'"),
        ([f"{ONSETS}:beats"], "no output 'beats'; it has: onsets, detectionfunction"),
        ([ONSETS, "--set", "speed=3"], "no parameter 'speed'; it has: threshold"),
        ([ONSETS, "--set", "threshold=nan"], "threshold must be from 0 to 20 dB"),
        ([ONSETS, "--set", "step_size=1.5"], "in steps of 1"),
        ([f"{EXAMPLE}:powerspectrum", "--plugin-out", "out.jams"], "must end in .csv or .npz"),
    ],
)
def test_a_wrong_call_names_its_cause(run, recording, words, cause):
    status, out, errors = run("analyze", recording, "--plugin", *words)
    assert (status, out, errors.count("\n")) == (2, "", 1)
    assert cause in errors


def test_a_crash_costs_one_file(run, recording, tmp_path, monkeypatch):
    install_odd_plugin(tmp_path, monkeypatch)
    short = write(tmp_path / "short.wav", clicks()[:15000])  # it crashes after a second
    status, out, errors = run("analyze", recording, short, "--plugin", ODD, "--set", "fault=crash", "--json")
    assert (status, [each["file"] for each in json.loads(out)]) == (1, [str(short)])
    assert errors == f"mirviewer: {recording}: the plug-in <b>Odd</b> & Co crashed\n"


@host
def test_without_plugins_it_says_where_they_go(run, tmp_path, monkeypatch):
    monkeypatch.setenv("VAMP_PATH", str(tmp_path))
    status, out, errors = run("analyze", "--plugins")
    assert (status, out) == (0, "")
    assert f"found in {tmp_path}." in errors


def test_without_the_host_it_says_how_to_get_it(run, recording, monkeypatch):
    monkeypatch.setitem(sys.modules, "vampyhost", None)
    for words in (["--plugins"], [recording, "--plugin", ONSETS]):
        status, _, errors = run("analyze", *words)
        assert status == 1
        assert "pip install --prefer-binary vamphost" in errors


def test_a_file_is_still_required(run):
    status, _, errors = run("analyze")
    assert status == 2
    assert "required: FILE" in errors
