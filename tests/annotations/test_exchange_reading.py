import gzip
import json
import random

import pytest

from mirviewer import FileError
from mirviewer.annotations.exchange import FORMATS, read_layers, write_layers
from mirviewer.annotations.layers import Item, Layer
from tests.support.music import sine, write

REGIONS = (Item(0.5, 4.25, "Einleitung für Flöte"), Item(4.25, 83.5, "Theme, A"), Item(83.5, 3723, "Coda"))
BEATS = (Item(0.5, 0.5, "1.1"), Item(1.25, 1.25, "1.2"), Item(62, 62, "12.10"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "0.500000\t4.250000\t{0}\n4.250000\t83.500000\t{1}\n83.500000\t3723.000000\t{2}\n"),
        ("excel.txt", '0,5\t4,25\t{0}\t\r\n4,25\t83,5\t"{1}"\t\r\n83,5\t3723\t{2}\t\r\n\t\t\t\r\n'),
        ("typed.txt", "Op. 28 no. 4, Largo\n\n0:00.5  0:04,25 {0}\n 1:23.5 1:02:03   {2}\n4.25 83.5 {1}"),
        ("heading.txt", "2. Satz\n12.03.2024\n0.5\t4.25\t{0}\n4.25\t83.5\t{1}\n83.5\t3,723.0\t{2}\n"),
        ("a.lab", "# form\r0.5 4.25 {0}\r4.25\t83.5 {1}\r\r83.5   3723 {2}\r"),
        ("a.LAB", "start end label\n5.0e-01 4.25 {0}\n4.25 83.5 {1}\n83.5 3723 {2}\n"),
        ("sv.csv", 'TIME,VALUE,DURATION,LABEL\n0.5,0,3.75,{0}\n4.25,0,79.25,"{1}"\n83.5,0,3639.5,{2}\n'),
        ("bare.csv", '# regions\n0.5,0,3.75,{0}\n4.25,0,79.25,"{1}"\n83.5,0,3639.5,{2}\n'),
        ("fmp.csv", '"start";"end";"label"\n0.5;4.25;"{0}"\n4.25;83.5;"{1}"\n83.5;3723;"{2}"\n'),
        ("de.csv", "sep=;\nForm;;\n;;\nAnfang;Ende;Text\n0,5;4,25;{0}\n;;\n4,25;83,5;{1}\n83,5;01:02:03;{2}\n"),
        ("margin.csv", ";0,5;4,25;{0}\n;4,25;83,5;{1}\n;83,5;3.723,0;{2}\n"),
        ("ends.csv", "0.5, 4.25, {0}\n4.25, 83.5, {1}\n83.5, 3723, {2}\n"),
        ("order.csv", 'Label,End (s),Start (s)\n{0},4.25,0.5\n"{1}",83.5,4.25\n{2},3723,83.5\n'),
        ("index.csv", ',start_ms,end_ms,Form\n0,500,4250,{0}\n1,4250,83500,"{1}"\n2,83500,3723000,{2}\n'),
        ("joined.csv", "start|end|label\ns|s|\n0.5|4.25|{0}\nstart|end|label\n4.25|83.5|{1}\n83.5|3723|{2}\n"),
    ],
)
def test_regions_however_they_were_saved(read, name, text, encoding):
    [layer] = read(name, text.format(*(item.label for item in REGIONS)).encode(encoding))
    assert (layer.shape, layer.items) == ("regions", REGIONS)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", "0.5,1.1\n1.25,1.2\n62,12.10\n"),
        ("a.csv", "Zeit;Text\n0,5;1,1\n1,25;1,2\n62;12,10\n"),
        ("a.csv", "FRAME,LABEL\n4000,1.1\n10000,1.2\n496000,12.10\n"),
        ("a.txt", "0.5\t0.5\t1.1\n1.25\t1.25\t1.2\n62\t62\t12.10\n"),
        ("a.beats", "0.5\t1.1\n1.25\t1.2\n62\t12.10\n"),
        ("a.beats", "0.5 1 1\n1.25 2 1\n1:02 10 12\n"),
    ],
)
def test_bar_and_beat_stay_text(read, name, text):
    [layer] = read(name, text, sample_rate=8000)
    assert (layer.shape, layer.role, layer.items) == ("points", "beats", BEATS)


@pytest.mark.parametrize(
    ("name", "text", "items"),
    [
        ("a.beats", "0.5\t1\n0.9\t2.0\n1.3\n", [Item(0.5, 0.5, "1"), Item(0.9, 0.9, "2"), Item(1.3, 1.3)]),
        ("a.beats", "0,5\n1,25\n", [Item(0.5, 0.5), Item(1.25, 1.25)]),
        ("a.beats", "0.5,1\n1.25,2\n", [Item(0.5, 0.5, "1"), Item(1.25, 1.25, "2")]),
        ("a.csv", "Time\n0,5\n1,25\n", [Item(0.5, 0.5), Item(1.25, 1.25)]),
        ("a.csv", "1,25\n1,75\n", [Item(1.25, 1.25), Item(1.75, 1.75)]),
        ("a.csv", "1.5,120,a\n2.5,118\n", [Item(1.5, 1.5, "a", 120), Item(2.5, 2.5, "", 118)]),
        ("a.csv", "1.5,7,1\n2.5,1,2\n", [Item(1.5, 2.5, "", 7), Item(2.5, 4.5, "", 1)]),
        ("a.csv", "TIME,VALUE,DURATION,LABEL\n1,3,2\n", [Item(1, 3, "", 3)]),
        ("a.csv", 'label,time\n#1,2\n"two\nlines",3\n', [Item(2, 2, "#1"), Item(3, 3, "two\nlines")]),
        ("a.csv", "TIME,LABEL\n", []),
        ("a.txt", "1\t2\n3\tcoda\n4\t4\t#5\n", [Item(1, 2), Item(3, 3, "coda"), Item(4, 4, "#5")]),
        ("a.txt", "7.5\t1\n8.5\t2\n", [Item(7.5, 7.5, "1"), Item(8.5, 8.5, "2")]),
        ("a.txt", "1\t2\tx\n\\\t-1.0\t880.5\n", [Item(1, 2, "x", frequencies=(None, 880.5))]),
    ],
)
def test_what_the_columns_mean(read, name, text, items):
    assert list(read(name, text)[0].items) == items


def test_a_column_of_layers(read):
    layers = read("all.csv", "layer,start,end,label\nBeats,1,,1\nForm,0,9,A\nBeats,2,,2\n")
    assert [(each.name, each.shape, len(each.items)) for each in layers] == [
        ("Beats", "points", 2),
        ("Form", "regions", 1),
    ]


def test_jams_of_other_programs(read):
    sparse = [{"time": 1, "duration": 0.5, "value": 2.0, "confidence": None}]
    dense = {"time": [3, 0], "duration": [1, 3], "value": ["G:7", "C:maj"], "confidence": [0.5, None]}
    position = [{"time": 1, "duration": 0, "value": {"position": 3, "measure": 12}, "confidence": None}]
    data = {"beat": sparse, "chord": dense, "beat_position": position}
    text = json.dumps({"annotations": [{"namespace": name, "data": each} for name, each in data.items()]})
    assert read("a.json", text) == [
        Layer("Beats", "points", (Item(1, 1, "2"),), "beats"),
        Layer("Chord", "regions", (Item(0, 3, "C:maj"), Item(3, 4, "G:7", confidence=0.5)), "chords"),
        Layer("Beats", "points", (Item(1, 1, "12.3"),), "beats"),
    ]


def layer_file(points, rate="8000", doctype="<!DOCTYPE sonic-visualiser>"):
    model = f'<model id="5" sampleRate="{rate}" type="sparse" dimensions="1" dataset="4"/>'
    data = f'<data>\n{model}\n<dataset id="4">\n{points}\n</dataset></data>'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{doctype}\n<sv>{data}</sv>'


def test_a_layer_file_counts_samples_at_its_own_rate(read):
    text = layer_file('<point frame="4000" label="ü &lt;b&gt;"/>')
    assert read("taps.svl", text.encode("utf-16"), sample_rate=44100) == [
        Layer("taps", "points", (Item(0.5, 0.5, "ü <b>"),))
    ]


def test_an_offset(read):
    text, heard = "0\t0\tfirst\n0\t5\tA\n2\t2\tlater\n", []
    assert read("a.txt", text, offset=0.025)[0].items[2] == Item(2.025, 2.025, "later")
    assert read("a.txt", text, offset=-0.05, notify=heard.append)[0].items[0] == Item(0, 0, "first")
    assert not heard
    assert read("a.txt", text, offset=-1, notify=heard.append)[0].items == (Item(0, 4, "A"), Item(1, 1, "later"))
    assert "left out 1 item" in heard[0]
    assert read("a.txt", "-2\t-1\tA\n", offset=3)[0].items == (Item(1, 2, "A"),)


def test_a_code_page_is_named(read):
    heard = []
    read("a.txt", "1\t2\tВступление\n".encode("utf-16"), notify=heard.append)
    assert not heard
    [layer] = read("a.txt", "1\t2\tВступление\n".encode("cp1251"), notify=heard.append)
    assert layer.items[0].label == "Вступление"
    assert "it was read as Windows-1251" in heard[0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.txt", "1\t2\tA\n\nsoon\t4\tB\n", "line 3: 'soon' is not a time"),
        ("a.txt", "1.o\t2.5\tA\n3\t4\tB\n", "line 1: '1.o' is not a time"),
        ("a.txt", "1\t2.5x\tA\n", "line 1: '2.5x' is not a time"),
        ("a.txt", "#DIV/0!\t2.5\tA\n3\t4\tB\n", "line 1: '#DIV/0!' is not a time"),
        ("a.lab", "1 2 A\n5 3 B\n", "line 2: the region ends at 3 s, before its start"),
        ("a.lab", "-4 2 A\n", "line 1: the time -4 s is negative"),
        ("a.beats", "1\nnan\n", "line 2: 'nan' is not a time"),
        ("a.csv", "1,5\n2,7\n", "line 1: '1,5' may be one time or a time and a label"),
        ("a.csv", "time;label\n8,5;a\n1.209;b\n", "line 3: '1.209' may have decimals or thousands"),
        ("a.csv", "441000,a\n", "line 1: 441000 s is past the limit"),
        ("a.csv", "FRAME,LABEL\n4000,a\n", "sample rate"),
        ("a.csv", "TIME,VALUE\n1,loud\n", "line 2: the value 'loud' is not a number"),
        ("a.csv", "start,end,label\n0,5,4,25,A\n", "line 2: it has more cells"),
        ("a.csv", 'TIME,LABEL\n1,"A\n2,B\n', "line 2: a quotation mark"),
        ("a.csv", 'TIME,LABEL\n1,"A\n2,"B"\n', "line 2: a quotation mark"),
        ("a.csv", b"PK\x03\x04", "workbook"),
        ("a.txt", "Dear colleague,\nthank you.\n", "line 1: .* is not a time"),
        ("a.txt", " \n", "empty"),
        ("a.doc", "1\t2\tA\n", "ending"),
        ("a.jams", '{\n"annotations": [,]}', "line 2: it is not valid JSON"),
        ("a.jams", "[1]", "not a JAMS file"),
        ("a.jams", '{"annotations": [{"namespace": "beat", "data": [{"time": NaN}]}]}', "observation 1: the time"),
        ("a.jams", '{"annotations": [{"namespace": "x", "data": {"time": [1], "value": []}}]}', "differ in length"),
        ("a.jamz", gzip.compress(b'{"annotations": []}')[:-9], "damaged"),
        ("a.svl", layer_file('<point frame="x"/>'), "line 6: the frame 'x' is not a number"),
        ("a.svl", layer_file('<point frame="1" label="a & b"/>'), "line 6: it is not valid XML"),
        ("a.svl", layer_file("", rate="0"), "line 4: the sample rate"),
        ("a.svl", layer_file("&a;", doctype='<!DOCTYPE sv [<!ENTITY a "aaaa">]>'), "line 2: it declares XML entities"),
        ("a.svl", "<html/>", "not a Sonic Visualiser layer"),
    ],
)
def test_bad_input_is_named(read, name, content, message):
    with pytest.raises(FileError, match=f"{name}: .*{message}"):
        read(name, content)


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("a.txt", lambda: b"1" * (17 << 20), "limit of 16 MB"),
        ("a.jamz", lambda: gzip.compress(b" " * (1 << 20)) * 2000, "unpacked, it is larger than the limit"),
        ("a.beats", lambda: "1\n" * 700_000, "limit of 200,000"),
        ("a.svl", lambda: layer_file("<point/>" * 200_001), "limit of 200,000"),
        ("a.lab", lambda: "1 2 " + "a" * 200_000, "line 1: it is longer"),
        ("a.jams", lambda: "[" * 500_000, "nested too deeply"),
        ("a.jams", lambda: json.dumps({"annotations": [{}] * 201}), "limit of 200 layers"),
    ],
)
def test_limits(read, name, make, message):
    with pytest.raises(FileError, match=message):
        read(name, make())


def test_what_is_no_annotation_file(tmp_path):
    recording = write(tmp_path / "a.wav", sine(440, 0.1))
    for path, message in ((recording, "is a recording"), (tmp_path, "is a folder"), (tmp_path / "b.txt", "no such")):
        with pytest.raises(FileError, match=message):
            read_layers(path)


@pytest.mark.parametrize("name", FORMATS)
def test_damage_gives_sound_layers_or_a_message(read, tmp_path, name):
    file = "a" + FORMATS[name].endings[0]
    write_layers(tmp_path / file, [Layer("Form", "regions", REGIONS)], format=name)
    clean, chance = (tmp_path / file).read_bytes(), random.Random(1)
    pieces = [b"", b'"', b",", b";", b"\t", b"\n", b"\r", b"\\", b"#", b"-", b"e9", b"[]", b"null", b" ", b"\xff"]
    for _ in range(150):
        data = bytearray(clean)
        for _ in range(chance.randint(1, 4)):
            place = chance.randrange(len(data) + 1)
            data[place : place + chance.choice([0, 1, 9])] = chance.choice(pieces)
        try:
            assert all(0 <= item.start <= item.end for layer in read(file, data) for item in layer.items)
        except FileError as error:
            assert len(str(error).splitlines()) == 1
