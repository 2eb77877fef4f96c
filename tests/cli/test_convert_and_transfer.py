import json

import pytest

from mirviewer.annotations.exchange import read_layers


@pytest.fixture
def run(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "all.csv").write_text(
        "layer,start,end,label\nBeats,5,,1.1\nBeats,10,,2.1\nBeats,40,,3.1\nForm,5,10,A\n"
    )
    return run


def test_all_layers_are_converted_with_an_offset(run, tmp_path):
    status, out, _ = run("convert", "all.csv", "out.txt", "--offset", "-0.025", "--json")
    assert status == 0
    assert [(each["layer"], each["items"]) for each in json.loads(out)] == [("Beats", 3), ("Form", 1)]
    assert (tmp_path / "out-Form.txt").read_text() == "4.975000\t9.975000\tA\n"


def test_one_layer_in_a_named_format(run, tmp_path):
    assert run("convert", "all.csv", "out.csv", "--layer", "form", "--format", "fmp")[0] == 0
    assert (tmp_path / "out.csv").read_text() == '"start";"end";"label"\n5.000000;10.000000;"A"\n'


def test_the_recording_gives_length_and_sample_rate(run, tmp_path, folder):
    (tmp_path / "frames.csv").write_text("FRAME,LABEL\n11025,x\n")
    assert run("convert", "frames.csv", "out.jams", "--audio", folder / "a-original.wav")[0] == 0
    assert json.loads((tmp_path / "out.jams").read_text())["file_metadata"]["duration"] == 30
    assert read_layers(tmp_path / "out.jams")[0].items[0].start == 0.5


@pytest.mark.parametrize(
    ("words", "expected", "message"),
    [
        (["all.csv", "out.wav"], 2, "ending"),
        (["all.csv", "./all.csv"], 2, "choose another name"),
        (["all.csv", "out.txt", "--layer", "Chords"], 2, "it has: Beats, Form"),
        (["all.csv", "out.txt", "--offset", "nan"], 2, "not a time"),
        (["gone.csv", "out.txt"], 1, "gone.csv: no such file"),
        (["all.csv", "gone/out.txt"], 1, "cannot be written"),
        (["all.csv", "out.txt", "--audio", "gone.wav"], 1, "gone.wav"),
    ],
)
def test_trouble_is_one_line_and_writes_nothing(run, tmp_path, words, expected, message):
    status, out, err = run("convert", *words)
    assert (status, out, len(err.splitlines())) == (expected, "", 1)
    assert message in err
    assert not list(tmp_path.glob("out*"))


def test_transfer(run, tmp_path, folder):
    words = ["transfer", "all.csv", "out.jams", "--json", "--from", folder / "a-original.wav", "--to"]
    status, _, err = run(*words, folder / "d-other.wav")
    assert (status, (tmp_path / "out.jams").exists()) == (1, False)
    assert "same music" in err

    status, out, err = run(*words, folder / "b-faster-higher.flac")
    assert (status, [each["left_out"] for each in json.loads(out)]) == (0, [1, 0])
    assert "+3 semitones" in err
    beats, form = read_layers(tmp_path / "out.jams")
    assert {item.label: item.start for item in beats.items} == pytest.approx({"1.1": 4, "2.1": 8}, abs=0.05)
    assert form.items[0].end == pytest.approx(8, abs=0.05)


@pytest.mark.parametrize("columns", ["label,skip,time:ms", "C=time:ms,1=label"])
def test_columns_are_given_in_order_or_by_name(run, tmp_path, columns):
    (tmp_path / "odd.csv").write_text("a,b,c\n4,7,500\n9,2,1500\n")
    status, _, err = run("convert", "odd.csv", "out.txt")
    assert (status, "--columns" in err) == (1, True)
    status, _, err = run("convert", "odd.csv", "out.txt", "--columns", columns)
    assert (status, err) == (0, "mirviewer: odd.csv: left out column 'b'\n")
    assert (tmp_path / "out.txt").read_text() == "0.500000\t0.500000\t4\n1.500000\t1.500000\t9\n"


@pytest.mark.parametrize(
    ("columns", "message"),
    [("when", "not a role"), ("time:days", "not a unit"), ("x=time", "it has: layer"), ("label", "for the time")],
)
def test_wrong_columns_are_named(run, columns, message):
    status, _, err = run("convert", "all.csv", "out.txt", "--columns", columns)
    assert (status, message in err) == (2, True)


def test_borders_are_written_as_segments(run, tmp_path):
    (tmp_path / "borders.txt").write_text("0.0 A\n4.5 B\n9.0 C\n")
    assert "--segments" in run("convert", "borders.txt", "out.lab")[2]
    assert "'C', the last point" in run("convert", "borders.txt", "out.lab", "--segments")[2]
    assert (tmp_path / "out.lab").read_text() == "0.000000\t4.500000\tA\n4.500000\t9.000000\tB\n"
