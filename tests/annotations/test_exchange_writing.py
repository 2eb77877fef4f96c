import csv
import errno
import json
import random
from dataclasses import replace
from xml.etree import ElementTree

import mir_eval
import pytest

from mirviewer import FileError
from mirviewer.annotations import exchange
from mirviewer.annotations.exchange import FORMATS, read_layers, write_layers
from mirviewer.annotations.layers import Item, Layer
from tests.support import needs
from tests.support.music import sine, write

BEATS = Layer("Beats", "points", (Item(0.5, 0.5, "1.4"), Item(1, 1, "2.1"), Item(1.5, 1.5, "2.2")), "beats")
FORM = Layer("Form <A/B>", "regions", (Item(0, 4.5, "Theme A"), Item(4.5, 9), Item(9, 12, "Coda")), "sections")
TEMPO = Layer("Tempo", "points", (Item(1, 1, value=120), Item(2, 2, "rit.", 96.5)), "tempo")
ONSETS = Layer("Onsets", "points", (Item(0.25, 0.25), Item(0.75, 0.75)), "onsets")
FORMULAS = ["=1+1", "+cresc.", "-x", "@SUM(A1)", "'=quoted", "3/4", '=HYPERLINK("a","b")']
WORDS = [
    *FORMULAS,
    "",
    "A",
    "12.30",
    "007",
    "a, b",
    "a;b",
    "a|b",
    '"so"',
    "it's",
    "#3",
    "\\",
    "<b>&amp;",
    "für 𝄞",
    "start",
]


def random_layer(chance):
    shape, items, time = chance.choice(["points", "regions"]), [], chance.choice([0, 4000])
    for _ in range(chance.randint(1, 6)):
        time += chance.randint(1, 40) / 8
        length = chance.randint(1, 40) / 8 if shape == "regions" else 0
        items.append(Item(time, time + length, " ".join(chance.sample(WORDS, chance.randint(1, 2))).strip()))
    return Layer("x", shape, tuple(items))


@pytest.mark.parametrize("name", ["jams", "jamz", "svl", "csv", "fmp", "audacity", "lab"])
def test_times_and_labels_come_back(tmp_path, name):
    chance, path = random.Random(7), tmp_path / f"x{FORMATS[name].endings[0]}"
    for _ in range(60):
        layer = random_layer(chance)
        write_layers(path, [layer], format=name, sample_rate=48000)
        assert [replace(each, role="") for each in read_layers(path)] == [layer]


def test_jams_keeps_everything(tmp_path):
    rich = (Item(1, 1), Item(1, 1, "", 3.5, 0.25, (None, 440.0)), Item(2, 3, 'two\nlines {"time": ', -1))
    layers = [BEATS, FORM, TEMPO, ONSETS, Layer("Hits", "regions", rich, "hits"), Layer("None yet", "regions")]
    assert write_layers(tmp_path / "a.jams", layers) == [tmp_path / "a.jams"]
    assert read_layers(tmp_path / "a.jams") == layers


def test_a_beat_that_another_program_renumbered_loses_its_old_bar(tmp_path):
    [path] = write_layers(tmp_path / "a.jams", [BEATS])
    document = json.loads(path.read_text())
    document["annotations"][0]["data"][0]["value"] = 3
    path.write_text(json.dumps(document))
    assert [item.label for item in read_layers(path)[0].items] == ["3", "2.1", "2.2"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("ending", ["jams", "jamz"])
def test_the_jams_package_agrees(tmp_path, ending):
    jams = needs.peer("jams")

    [path] = write_layers(tmp_path / f"a.{ending}", [BEATS, FORM, TEMPO, ONSETS], duration=30)
    document = jams.load(str(path), validate=True, strict=True)
    assert document.file_metadata.duration == 30
    assert [each.namespace for each in document.annotations] == ["beat", "segment_open", "tempo", "onset"]
    assert [each.value for each in document.annotations[0].data] == [4, 1, 2]
    document.save(str(path))
    assert read_layers(path) == [BEATS, FORM, TEMPO, ONSETS]


def test_mir_eval_agrees(tmp_path):
    def written(name, layer):
        return str(write_layers(tmp_path / name, [layer])[0])

    intervals, labels = mir_eval.io.load_labeled_intervals(written("a.lab", FORM))
    assert (intervals.tolist(), labels) == ([[0, 4.5], [4.5, 9], [9, 12]], ["Theme A", '""', "Coda"])
    times, numbers = mir_eval.io.load_labeled_events(written("a.beats", BEATS))
    assert (times.tolist(), numbers) == ([0.5, 1, 1.5], ["4", "1", "2"])
    assert mir_eval.io.load_events(written("a.onsets", ONSETS)).tolist() == [0.25, 0.75]


def test_a_layer_file_holds_all_layers_in_samples(tmp_path):
    odd = replace(ONSETS, items=(Item(1, 1, '"/><point a="\x07\n'),))
    [path] = write_layers(tmp_path / "a.svl", [BEATS, FORM, TEMPO, odd], sample_rate=8000)
    root = ElementTree.parse(path).getroot()
    assert [each.get("type") for each in root.iter("layer")] == [
        "timeinstants",
        "regions",
        "timevalues",
        "timeinstants",
    ]
    points = [each.attrib for each in root.iter("point")]
    assert points[5] == {"frame": "72000", "value": "0.0", "duration": "24000", "label": "Coda"}
    assert points[-1]["label"] == '"/><point a=" \n'
    assert read_layers(path)[:3] == [BEATS, replace(FORM, role=""), TEMPO]


@pytest.mark.parametrize(("name", "separator"), [("csv", ","), ("fmp", ";")])
def test_no_cell_is_a_formula(tmp_path, name, separator):
    labels = [*FORMULAS, "\t=1", " \r=1", "ü"]
    [path] = write_layers(
        tmp_path / "a.csv", [Layer("x", "points", tuple(Item(1, 1, each) for each in labels))], format=name
    )
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=separator))
    assert [row[-1][0] for row in rows[1:-1]] == ["'"] * (len(labels) - 1)


def test_audacity_labels_are_one_line_each(tmp_path):
    layer = Layer("x", "regions", (Item(1, 2, "a\tb\r\nc", frequencies=(100, None)), Item(3, 3)))
    [path] = write_layers(tmp_path / "a.txt", [layer])
    assert path.read_bytes() == b"1.000000\t2.000000\ta b c\n\\\t100.000000\t-1.000000\n3.000000\t3.000000\t\n"


def test_further_layers_go_beside_the_file_and_spare_what_is_there(tmp_path):
    (tmp_path / "a-Beats.csv").write_text("mine")
    paths = write_layers(tmp_path / "a.csv", [TEMPO, BEATS, FORM, replace(BEATS, name="../Beats")])
    assert [each.name for each in paths[:3]] == ["a.csv", "a-Beats-2.csv", "a-Form-A-B.csv"]
    assert len({each.name.lower() for each in paths} | {"a-beats.csv"}) == 5
    assert [read_layers(each)[0].items for each in paths] == [TEMPO.items, BEATS.items, FORM.items, BEATS.items]
    assert (tmp_path / "a-Beats.csv").read_text() == "mine"


def test_what_a_format_cannot_hold_is_told(tmp_path):
    heard = []
    write_layers(tmp_path / "a.txt", [BEATS, FORM], notify=heard.append)
    assert not heard
    write_layers(tmp_path / "a.beats", [BEATS], notify=heard.append)
    assert "no place for the bar numbers;" in heard[0]


@pytest.mark.parametrize("name", ["a.wav", "a.txt"])
def test_a_recording_is_never_written_over(tmp_path, name):
    path = write(tmp_path / name, sine(440, 0.1), format="WAV")
    before = path.read_bytes()
    with pytest.raises(FileError, match="is a recording"):
        write_layers(path, [BEATS], format="audacity")
    assert path.read_bytes() == before


def test_a_full_disk_leaves_every_file_as_it_was(tmp_path, monkeypatch):
    write_layers(tmp_path / "a.txt", [ONSETS, BEATS])
    before, really_written = {each: each.read_bytes() for each in tmp_path.iterdir()}, exchange.written_atomically

    def full_after_the_first(path):
        if path.name != "a.txt":
            raise OSError(errno.ENOSPC, "No space left on device")
        return really_written(path)

    monkeypatch.setattr(exchange, "written_atomically", full_after_the_first)
    with pytest.raises(FileError, match=r"a-Beats\.txt: it cannot be written \(no space"):
        write_layers(tmp_path / "a.txt", [FORM, BEATS])
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before
