import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from mirviewer.cli.queries import read_queries
from mirviewer.common.errors import FileError


def test_match_as_json(run, folder, monkeypatch):
    monkeypatch.chdir(folder)
    status, out, errors = run(
        "match", "a-original.wav", "--start", "0:10", "--end", "20", "--in", ".", "--top", 3, "--json"
    )
    (answer,) = json.loads(out)
    assert (status, errors) == (0, "")
    assert (answer["id"], answer["file"], answer["start"], answer["end"]) == (
        "1",
        str(folder / "a-original.wav"),
        10,
        20,
    )
    assert [hit["cost"] for hit in answer["hits"]] == sorted(hit["cost"] for hit in answer["hits"])
    hit = next(hit for hit in answer["hits"] if hit["file"] == str(folder / "b-faster-higher.flac"))
    assert [hit[name] for name in ("start", "end", "shift", "tempo_ratio")] == pytest.approx([8, 16, 3, 1.25], rel=0.04)


def test_match_as_a_table_without_transposition(run, folder):
    _, out, _ = run("match", folder / "a-original.wav", "--end", 12, "--in", folder, "--no-transpose", "--top", 3)
    assert "the query" in out
    assert "% slower" in out
    assert "semitone" not in out


def test_one_bad_query_does_not_cost_the_others(run, folder, tmp_path):
    (tmp_path / "list.csv").write_text(
        f"id,file,start,end\nlost,gone.wav,1,9\nfine,{folder / 'd-other.wav'},1,9\n", "utf-8"
    )
    status, out, errors = run("match", "--queries", tmp_path / "list.csv", "--in", folder, "--json", "--top", 1)
    assert (status, [len(answer["hits"]) for answer in json.loads(out)]) == (1, [0, 1])
    assert "gone.wav: no such file" in errors


def test_bad_file_in_a_folder_is_skipped_but_a_named_one_fails(run, folder, tmp_path):
    shutil.copy(folder / "a-original.wav", tmp_path)
    (tmp_path / "bad.mp3").write_text("not music")
    status, out, errors = run("index", tmp_path)
    assert (status, out) == (0, "1 recording (30 s) ready to search, 1 skipped\n")
    assert run("analyze", tmp_path / "bad.mp3") == (1, "", errors)
    assert errors.count("\n") == 1
    assert "bad.mp3: it is not a recording" in errors


def test_analyze_info(run, folder):
    (info,) = json.loads(run("analyze", folder / "c-slower-detuned.ogg", "--what", "info", "--json")[1])
    assert [info[name] for name in ("duration", "sample_rate", "channels", "tuning_hz")] == pytest.approx(
        [37.5, 22050, 1, 432.4], abs=0.7
    )


def test_every_listed_feature_exports_alike_as_csv_and_npz(run, folder, tmp_path):
    names = run("features", "--list")[1].split()
    assert {"robust", "cens", "chroma", "pitch", "mfcc"} <= set(names)
    for name in names:
        for out in ("out.csv", "out.NPZ"):
            assert run("features", folder / "a-original.wav", "--feature", name, "--out", tmp_path / out)[0] == 0
        table = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)
        with np.load(tmp_path / "out.NPZ") as stored:
            np.testing.assert_allclose(table, np.column_stack([stored["times"], stored["values"].T]), rtol=1e-5)
        assert (tmp_path / "out.csv").read_text().startswith("time,")


def test_unwritable_output(run, folder, tmp_path):
    status, _, errors = run("features", folder / "a-original.wav", "--out", tmp_path / "nowhere" / "out.csv")
    assert status == 1
    assert "out.csv: it cannot be written" in errors


@pytest.mark.parametrize(
    "words",
    [
        "match --in .",
        "match a-original.wav",
        "match a-original.wav --in . --start soon",
        "match a-original.wav --in . --start 9 --end 3",
        "match a-original.wav --in . --top 0",
        "match a-original.wav --in . --feature colour",
        "match a-original.wav --in . --set window=0",
        "features a-original.wav --out a.wav",
        "analyze a-original.wav --what mood",
        "--query 1-5",
        "a-original.wav --query 5",
    ],
)
def test_wrong_calls_exit_2_with_one_line(run, folder, monkeypatch, words):
    monkeypatch.chdir(folder)
    status, out, errors = run(*words.split())
    assert (status, out, errors.count("\n")) == (2, "", 1)


def test_commands_do_not_import_qt(folder):
    code = "import sys; from mirviewer.cli.main import main; sys.exit(main(sys.argv[1:]) or 'PySide6' in sys.modules)"
    words = ["match", folder / "a-original.wav", "--in", folder]
    assert subprocess.run([sys.executable, "-c", code, *words], capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize(
    "content",
    [
        "id,file,start,end\r\nü,Träume.wav,1.5,70\r\n".encode("utf-8-sig"),
        "id\tfile\tstart\tend\nü\tTräume.wav\t1,5\t1:10\n".encode("utf-16"),
        "id,file,start,end\nü,Träume.wav,1.5,70\n".encode("utf-16-le"),
        "My queries;;;\r\n\r\nID;File;Start (s);End (s)\r\nü;Träume.wav;1,5;70\r\n;;;\r\n".encode("cp1252"),
        'end, note, start, file, id\r0:01:10, "a, b", "1,5", Träume.wav, ü\r'.encode(),
    ],
)
def test_query_lists_as_people_save_them(tmp_path, content):
    (tmp_path / "list.csv").write_bytes(content)
    (query,) = read_queries(tmp_path / "list.csv")
    assert (query.id, query.file, query.start, query.end) == ("ü", tmp_path / "Träume.wav", 1.5, 70)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,file,start,end\n\nq,a.wav,soon,9", "line 3: 'soon' is not a time"),
        ("id,file,start,end\nq,a.wav,1,5,9,5", "line 2 has more cells"),
        ("id,file,start,end\nq,a.wav,1", "line 2 has fewer cells"),
        ("a,b\n1,2", "no line names the columns"),
        ("id,file,start,end", "no queries"),
    ],
)
def test_faults_in_a_query_list_are_named(tmp_path, text, cause):
    (tmp_path / "list.csv").write_text(text)
    with pytest.raises(FileError, match=cause):
        read_queries(tmp_path / "list.csv")


def test_a_collection_too_large_for_a_feature_is_refused(run, folder, monkeypatch):
    monkeypatch.setattr("mirviewer.library.importing.limits.COLLECTION_BUDGET_BYTES", 10**6)
    status, _, errors = run("match", folder / "a-original.wav", "--in", folder, "--feature", "spectrum")
    assert (status, errors.count("\n")) == (1, 1)
    assert "choose a smaller feature" in errors
