import json
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest

from mirviewer.cli.main import main
from mirviewer.features.catalogue import choose_feature
from mirviewer.library.home import Home
from mirviewer.library.importing import cluster
from mirviewer.library.library import Library
from tests.support import needs
from tests.support.music import music, write

ROBUST = choose_feature()


def run_json(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def stored(home):
    """All that the library and its index say of each file."""
    with Library(Home.at(home), pytest.fail) as library:
        store = library.index.store_of(ROBUST)
        return {
            each.recording.path.name: (each, values.tobytes(), store.notes(each.recording).tobytes())
            for each in library.catalogue.known()
            if (values := store.load(each.recording)) is not None
        }


def test_a_rescan_of_an_unchanged_folder_opens_no_audio(folder, capsys):
    run_json(capsys, "index", folder)
    script = """if True:
        import sys
        from mirviewer.audio.reader import AudioReader
        from mirviewer.cli.main import main
        AudioReader.__init__ = None
        sys.addaudithook(lambda event, arguments: event == "open" and sys.argv[1] in str(arguments[0]) and sys.exit(9))
        sys.exit(main(["index", sys.argv[1]]))
    """
    done = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "5 recordings (3 min) ready to search\n")


def test_deleted_recordings_leave_the_index_and_offline_ones_stay(folder, tmp_path, home, capsys):
    root = shutil.copytree(folder, tmp_path / "all")
    (root / "drive").mkdir()
    (root / "d-other.wav").rename(root / "drive" / "d-other.wav")
    run_json(capsys, "index", root)
    (root / "drive").rename(tmp_path / "unplugged")
    (root / "e-another.wav").unlink()
    (root / "a-original.wav").rename(root / "moved.wav")
    counts = run_json(capsys, "index", root)
    assert (counts["recordings"], counts["removed"], counts["offline"]) == (3, 2, 1)
    assert {name[0] for name in stored(home)} == set("bcdm")
    assert run_json(capsys, "index", root, "--forget-offline")["removed"] == 1
    with Library(Home.at(home), pytest.fail) as library:
        assert len(library.index.store_of(ROBUST).keys()) == 3


@pytest.mark.parametrize("feature", ["robust", "cens"])
@pytest.mark.parametrize("way", ["--method scan", "--method index", "--codebook trained"])
def test_every_method_finds_the_other_performances(folder, capsys, feature, way):
    call = ["match", folder / "a-original.wav", "--start", 6, "--end", 26, "--in", folder, "--feature", feature]
    (exact,), (fast,) = run_json(capsys, *call), run_json(capsys, *call, *way.split())
    assert (exact["method"], fast["method"]) == ("exact", "scan" if "scan" in way else "index")
    assert fast["hits"][:3] == exact["hits"][:3]


@pytest.mark.parametrize("words", ["--method index --feature mfcc", "--method exact --codebook notes"])
def test_methods_that_do_not_fit_are_wrong_calls(folder, words):
    with pytest.raises(SystemExit, match="2"):
        main(["match", str(folder / "a-original.wav"), "--in", str(folder), *words.split()])


@needs.dask
def test_a_scheduler_that_does_not_answer(folder, capsys, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:  # bound, but not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert main(["index", str(folder), "--scheduler", address]) == 1
    assert capsys.readouterr().err.startswith(f"mirviewer: {address}: no Dask scheduler answers")


@needs.dask
def test_an_address_of_another_kind(folder, capsys):
    assert main(["index", str(folder), "--scheduler", "nonsense://127.0.0.1:1"]) == 1
    assert "not a scheduler's address" in capsys.readouterr().err


def test_without_dask_the_extra_is_named(folder, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["index", str(folder), "--scheduler", "tcp://127.0.0.1:1"]) == 1
    assert "[cluster]" in capsys.readouterr().err


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@needs.dask
def test_a_cluster_that_loses_a_worker_and_the_import_gives_the_local_library(tmp_path, home, monkeypatch, capsys):
    audio, note = tmp_path / "audio", tmp_path / "scheduler.json"
    audio.mkdir()
    piece = music(1, chords=120)
    for number in range(48):
        write(audio / f"{number}.flac", np.roll(piece, 1000 * number))
    (audio / "broken.wav").write_bytes(b"RIFF")

    with ExitStack() as stack:

        def start(*words, **pipes):
            process = stack.enter_context(subprocess.Popen([sys.executable, "-m", *map(str, words)], **pipes))
            stack.callback(process.kill)
            return process

        def dask(role, *words):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            with (tmp_path / f"{role}.log").open("a") as log:
                return start(f"distributed.cli.dask_{role}", *local, *words, stderr=log)

        def imported():
            return len(list(home.rglob("*.npz"))) // 3

        dask("scheduler", "--port", 0, "--scheduler-file", note)
        wait_for(lambda: note.exists() and note.read_text().endswith("}"))
        address = json.loads(note.read_text())["address"]
        workers = [dask("worker", address, "--no-nanny", "--nthreads", 1, "--local-directory", tmp_path) for _ in "12"]
        wait_for(lambda: (tmp_path / "worker.log").read_text().count("Registered to") == 2)

        command = ["mirviewer", "index", audio, "--scheduler", address, "--json"]
        interrupted = start(*command)
        wait_for(lambda: imported() >= 4)
        interrupted.kill()
        interrupted.wait()
        kept = {path: path.stat().st_ino for path in sorted(home.rglob("*.npz"))}
        before = imported()

        resumed = start(*command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        wait_for(lambda: imported() >= before + 4)
        workers[0].kill()
        assert imported() < 40
        out, errors = resumed.communicate(timeout=90)

    assert (resumed.returncode, json.loads(out)["recordings"]) == (0, 48)
    assert (errors.count("\n"), "broken.wav" in errors) == (1, True)
    assert sum(path.stat().st_ino == number for path, number in kept.items()) >= 9  # not computed again
    monkeypatch.setenv("MIRVIEWER_HOME", str(tmp_path / "local"))
    run_json(capsys, "index", audio)
    assert len(stored(home)) == 48
    assert stored(home) == stored(tmp_path / "local")
