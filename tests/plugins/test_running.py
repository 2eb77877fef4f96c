import subprocess
import sys
import tracemalloc

import numpy as np
import psutil
import pytest

import mirviewer
from mirviewer.common.progress import Cancelled
from mirviewer.plugins import layers, pictures, running
from mirviewer.plugins.catalogue import plugin_request
from tests.support.music import RATE, music, sine, write
from tests.support.plugins import CLICK_TIMES, EXAMPLE, EXAMPLES_FILE, ODD, clicks, examples, install_odd_plugin


@pytest.fixture
def recording(tmp_path):
    return write(tmp_path / "clicks.wav", clicks())


@pytest.fixture
def odd(tmp_path, monkeypatch):
    install_odd_plugin(tmp_path, monkeypatch)


@examples
def test_the_examples_are_found_where_debian_puts_them():
    plugins = {each.name: each for each in mirviewer.list_plugins()}
    onsets = plugins[f"{EXAMPLE}:percussiononsets"]
    assert [(each.identifier, each.kind) for each in onsets.outputs] == [
        ("onsets", "points"),
        ("detectionfunction", "curve"),
    ]
    assert plugins[f"{EXAMPLE}:amplitudefollower"].parameters[0].default == 0.01
    assert "vampyhost" not in sys.modules


@examples
def test_onsets_lie_at_the_clicks_and_parameters_count(recording):
    layer = mirviewer.run_plugin(recording, f"{EXAMPLE}:percussiononsets")
    assert (layer.shape, layer.role) == ("points", "onsets")
    assert [item.start for item in layer.items] == pytest.approx(CLICK_TIMES, abs=1024 / RATE)  # a block
    assert not mirviewer.run_plugin(recording, f"{EXAMPLE}:percussiononsets", settings={"sensitivity": 0}).items


@examples
@pytest.mark.parametrize("name", ["amplitudefollower:amplitude", "spectralcentroid:linearcentroid"])
def test_a_curve_is_that_of_the_sdks_own_host(tmp_path, monkeypatch, name):
    monkeypatch.setenv("VAMP_PATH", str(EXAMPLES_FILE.parent))
    path = write(tmp_path / "a.wav", np.column_stack([music(1, chords=8), music(2, chords=8)]))
    command = ["vamp-simple-host", f"vamp-example-plugins:{name}", path]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    theirs = np.array([line.split(":") for line in lines[:-2]], float)
    layer = mirviewer.run_plugin(path, f"{EXAMPLE}:{name}")
    ours = [(item.start, item.value) for item in layer.items if item.start >= theirs[0, 0] - 1e-4]
    assert layer.role == ""
    np.testing.assert_allclose(ours[: len(theirs)], theirs, rtol=1e-4, atol=1e-4)


@examples
def test_steps_may_be_longer_than_blocks_and_than_a_second(tmp_path):
    path = write(tmp_path / "a.wav", np.concatenate([sine(hz, 2) for hz in (200, 400, 800)]))
    settings = {"block_size": RATE // 10, "step_size": 2 * RATE}
    items = mirviewer.run_plugin(path, f"{EXAMPLE}:zerocrossing", settings=settings).items
    assert [item.start for item in items] == [0, 2, 4]
    assert [item.value for item in items] == pytest.approx([40, 80, 160], abs=1)


@examples
def test_a_picture_too_large_keeps_its_peaks_and_their_times(recording, monkeypatch):
    whole = mirviewer.run_plugin(recording, f"{EXAMPLE}:powerspectrum")
    assert whole.times[whole.values.sum(axis=0)[:30].argmax()] == pytest.approx(0.5, abs=1 / whole.rate)
    monkeypatch.setattr(pictures, "MOST_CELLS", whole.values.size // 3)
    with pytest.warns(UserWarning, match="each column is the maximum of 4"):
        pooled = mirviewer.run_plugin(recording, f"{EXAMPLE}:powerspectrum")
    assert pooled.rate == whole.rate / 4
    assert np.array_equal(pooled.values, np.maximum.reduceat(whole.values, range(0, len(whole.times), 4), axis=1))


@examples
def test_a_curve_too_long_is_thinned_and_events_are_refused(recording, monkeypatch):
    whole = mirviewer.run_plugin(recording, f"{EXAMPLE}:amplitudefollower").items
    monkeypatch.setattr(layers, "MAX_ITEMS", len(whole) // 3)
    with pytest.warns(UserWarning, match="1 point in 4"):
        assert mirviewer.run_plugin(recording, f"{EXAMPLE}:amplitudefollower").items == whole[::4]
    with pytest.raises(mirviewer.FileError, match="more than a layer's limit"):
        mirviewer.run_plugin(recording, f"{EXAMPLE}:zerocrossing:zerocrossings")


@examples
def test_the_recording_is_never_held_whole(tmp_path):
    samples = np.tile(clicks(), 100)
    path, request = write(tmp_path / "long.wav", samples), plugin_request(f"{EXAMPLE}:percussiononsets", {})
    tracemalloc.start()
    result = running.run_request(path, request)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(result.layer.items) == 500
    assert peak < samples.nbytes / 4


def test_notes_are_sorted_and_a_picture_keeps_its_own_rate(recording, odd):
    notes = mirviewer.run_plugin(recording, ODD, settings={"pitch": 220})
    assert notes.items == (mirviewer.Item(0.25, 0.75, "earlier"), mirviewer.Item(1, 1.5, "later", 220))
    grid = mirviewer.run_plugin(recording, f"{ODD}:grid")
    assert (grid.rate, grid.labels, grid.values.tolist()) == (4, ("low", "high"), [[0, 0, -1, 0], [0, 0, 2, 4]])


@pytest.mark.parametrize(
    ("fault", "cause"), [("crash", "crashed"), ("Hang", "gave no answer for 5 s"), (3, "does not accept")]
)
def test_a_fault_costs_that_run_only(recording, odd, monkeypatch, fault, cause):
    others = psutil.Process().children()
    with monkeypatch.context() as patch, pytest.raises(mirviewer.FileError, match=f"the plug-in .* {cause}"):
        patch.setattr(running, "PATIENCE_SECONDS", 5 if fault == "Hang" else 60)
        mirviewer.run_plugin(recording, ODD, settings={"fault": fault})
    assert set(psutil.Process().children()) <= set(others)
    assert mirviewer.run_plugin(recording, ODD).items


def test_a_hanging_plugin_can_be_cancelled(recording, odd):
    shares, others = [], psutil.Process().children()

    def cancel_when_stuck(share):
        shares.append(share)
        if share and shares.count(share) > 5:
            raise Cancelled

    with pytest.raises(Cancelled):
        running.run_request(recording, plugin_request(ODD, {"fault": "hang"}), cancel_when_stuck)
    assert set(psutil.Process().children()) <= set(others)


def test_a_bad_library_hides_no_other(tmp_path, odd, monkeypatch):
    install_odd_plugin(tmp_path, monkeypatch, "crashing", "-DCRASHES_WHEN_LISTED")
    (tmp_path / "damaged.so").write_text("not a library")
    with pytest.warns(UserWarning) as warned:
        assert [each.name for each in mirviewer.list_plugins()] == [ODD]
    crashing, damaged = (str(each.message) for each in warned)
    assert crashing.endswith("crashing.so crashed")
    assert "damaged.so cannot be loaded" in damaged
