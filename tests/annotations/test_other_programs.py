import bz2
import struct
import time

import pytest

from mirviewer import FileError
from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.segments import segments_between
from mirviewer.annotations.tracks import TrackFinder
from tests.support.music import sine, write

SESSION = """<?xml version="1.0"?><!DOCTYPE sonic-visualiser><sv><data>
<model id="0" sampleRate="8000" type="wavefile" file="a.wav"/>
<model id="2" sampleRate="8000" type="sparse" dimensions="1" dataset="1"/>
<dataset id="1"><point frame="4000" label="1.1"/></dataset>
<model id="4" sampleRate="8000" type="sparse" subtype="path" dataset="3"/><dataset id="3"><point frame="0"/></dataset>
<model id="5" sampleRate="8000" type="dense" dimensions="3"/>
<layer id="6" type="timeinstants" name="Time Instants" model="2" presentationName="Taps"/>
<layer id="7" type="colour3dplot" name="Chroma" model="5"/><layer id="8" type="waveform" name="Wave" model="0"/>
</data><display><view><layer id="6" name="Time Instants" model="2"/></view></display></sv>"""
LONG_GRID = """File type = "ooTextFile"\nObject class = "TextGrid"\n\nxmin = 0\nxmax = 9\ntiers? <exists>\nsize = 2
item []:\n item [1]:\n class = "IntervalTier"\n name = "form"\n xmin = 0\n xmax = 9\n intervals: size = 2
 intervals [1]:\n xmin = 0\n xmax = 4.5\n text = ""\n intervals [2]:\n xmin = 4.5\n xmax = 9\n text = "ž ""2""\n[3]!"
 item [2]:\n class = "TextTier"\n name = "taps"\n xmin = 0\n xmax = 9\n points: size = 1
 points [1]:\n number = 5e-1\n mark = "x"\n"""
SHORT_GRID = """File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n9\n<exists>\n2 ! 2 tiers
"IntervalTier"\n"form"\n0\n9\n2\n0\n4.5\n""\n4.5\n9\n"ž ""2""\n[3]!"\n"TextTier"\n"taps"\n0\n9\n1\n0.5\n"x"\n"""
SHEET = """REM DATE 1981\nTITLE "Disc"\nFILE "C:\\rips\\my disc.wav" WAVE
  TRACK 01 AUDIO\n    TITLE "Allegro"\n    INDEX 01 00:00:00
  TRACK 02 AUDIO\n    INDEX 00 00:01:00\n    INDEX 01 00:01:15
  TRACK 03 MODE1/2352\n    INDEX 01 00:02:00\n"""


def elan(tiers, header="<HEADER/>"):
    slots = '<TIME_SLOT TIME_SLOT_ID="a" TIME_VALUE="1000"/><TIME_SLOT TIME_SLOT_ID="b"/>'
    slots += '<TIME_SLOT TIME_SLOT_ID="c" TIME_VALUE="5000"/>'
    body = "".join(f'<TIER TIER_ID="{name}" PARENT_REF="{parent}">{each}</TIER>' for name, parent, each in tiers)
    return f"<ANNOTATION_DOCUMENT>{header}<TIME_ORDER>{slots}</TIME_ORDER>{body}</ANNOTATION_DOCUMENT>"


def annotation(name, *, slots="", parent="", after=""):
    kind, place = "REF_ANNOTATION", f'ANNOTATION_REF="{parent}" PREVIOUS_ANNOTATION="{after}"'
    if slots:
        kind, place = "ALIGNABLE_ANNOTATION", f'TIME_SLOT_REF1="{slots[0]}" TIME_SLOT_REF2="{slots[1]}"'
    value = f"<ANNOTATION_VALUE>{name}</ANNOTATION_VALUE>"
    return f'<ANNOTATION><{kind} ANNOTATION_ID="{name}" {place}>{value}</{kind}></ANNOTATION>'


def chunk(name, data):
    return name + struct.pack("<I", len(data)) + data + b"\0" * (len(data) % 2)


def wav(*chunks):
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, 8000, 8000, 1, 8))
    return chunk(b"RIFF", b"WAVE" + form + chunk(b"data", b"\x80" * 801) + b"".join(chunks))


def test_a_session(read):
    heard = []
    layers = read("a.sv", bz2.compress(SESSION.encode()), notify=heard.append)
    assert [(each.name, each.items) for each in layers] == [("Taps", (Item(0.5, 0.5, "1.1"),))]
    assert heard[0].endswith("regions: 'Chroma'")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("text", [LONG_GRID, SHORT_GRID], ids=["long", "short"])
def test_text_grids(read, text, encoding):
    assert read("a.TextGrid", text.replace("\n", "\r\n").encode(encoding)) == [
        Layer("form", "regions", (Item(4.5, 9, 'ž "2"\n[3]!'),)),
        Layer("taps", "points", (Item(0.5, 0.5, "x"),)),
    ]


def test_elan_tiers_that_depend_on_others(read):
    tiers = [
        ("syllables", "words", annotation("lo", parent="two", after="so") + annotation("so", parent="two")),
        ("words", "line", annotation("one", slots="ab") + annotation("two", slots="bc")),
        ("line", "", annotation("all", slots="ac")),
    ]
    header = '<HEADER><MEDIA_DESCRIPTOR MIME_TYPE="audio/x-wav" TIME_ORIGIN="10000"/></HEADER>'
    assert [each.items for each in read("a.eaf", elan(tiers, header))] == [
        (Item(13, 14, "so"), Item(14, 15, "lo")),
        (Item(11, 13, "one"), Item(13, 15, "two")),
        (Item(11, 15, "all"),),
    ]


def test_markers_and_regions_in_a_wav_file(read):
    cues = struct.pack("<I", 2) + b"".join(struct.pack("<II4s8xI", key, 0, b"data", 2000 * key) for key in (2, 1))
    details = chunk(b"labl", b"\1\0\0\0Fl\xf6te\0") + chunk(b"ltxt", struct.pack("<II4s8x", 2, 4000, b"rgn "))
    [layer] = read("a.wav", wav(chunk(b"LIST", b"adtl" + details), chunk(b"cue ", cues)))
    assert layer.items == (Item(0.25, 0.25, "Flöte"), Item(0.5, 1))


def test_a_cue_sheet_ends_with_its_recording(read, tmp_path):
    heard = []
    assert read("a.cue", SHEET, notify=heard.append)[0].items == (Item(0, 1.2, "Allegro"), Item(1.2, 1.2, "Track 2"))
    assert "not known without the recording" in heard[0]
    write(tmp_path / "my disc.wav", sine(440, 2))
    assert read("a.cue", SHEET)[0].items[1] == Item(1.2, 2, "Track 2")


@pytest.mark.parametrize(
    ("sheet", "image", "count"),
    [("any.CUE", "My Disc.flac", 2), ("new.cue", "new.ape", 2), ("new.ape.cue", "new.ape", 2), ("a.cue", "b.wav", 0)],
)
def test_which_sheet_belongs_to_a_recording(tmp_path, sheet, image, count):
    (tmp_path / sheet).write_text(SHEET)
    assert len(TrackFinder().tracks_of(tmp_path / image)) == count


def test_a_broken_sheet_beside_an_image_is_named(tmp_path):
    (tmp_path / "a.cue").write_text(SHEET.replace("00:01:15", "soon"))
    heard = []
    assert TrackFinder(heard.append).tracks_of(tmp_path / "a.flac") == []
    assert "a.cue: line 9" in heard[0]


BOMB = '<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>'


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("a.sv", lambda: bz2.compress(b" " * (1 << 20)) * 5000, "unpacked, it is larger than the limit"),
        ("a.sv", lambda: bz2.compress(SESSION.encode())[:-20], "damaged or cut off"),
        ("a.sv", lambda: bz2.compress(f"{BOMB}<sv>&b;</sv>".encode()), "declares XML entities"),
        ("a.sv", lambda: bz2.compress(b"<sv>" + b"<layer/>" * 700_000), "more XML elements"),
        ("a.eaf", lambda: BOMB + elan([]), "declares XML entities"),
        ("a.eaf", lambda: elan([("a", "a", annotation("x", parent="x"))]), "refers to is missing"),
        ("a.eaf", lambda: elan([("a", "", annotation("x", slots="bb"))]), "has no time"),
        ("a.TextGrid", lambda: LONG_GRID[:-40], "cut off"),
        ("a.TextGrid", lambda: LONG_GRID.replace("size = 1", "size = 1e12"), "limit of 200,000"),
        ("a.TextGrid", lambda: b"ooBinaryFile\x08TextGrid", "save it as a text file"),
        ("a.wav", lambda: wav(chunk(b"cue ", b"\xff" * 28)), "markers are damaged"),
    ],
)
def test_bad_files_are_refused_at_once(read, name, make, message):
    content, began = make(), time.process_time()
    with pytest.raises(FileError, match=message):
        read(name, content)
    assert time.process_time() - began < 3


def test_borders_as_segments():
    borders = Layer("x", "points", (Item(0, 0, "A"), Item(0, 0, "a"), Item(4, 4, "B"), Item(9, 9, "End")))
    assert segments_between(borders, 20).items == (Item(0, 4, "A, a"), Item(4, 9, "B"))
    assert segments_between(Layer("x", "points", borders.items[:3]), 20).items[-1] == Item(4, 20, "B")


@pytest.mark.parametrize("gap", ["\t", " "])
def test_a_last_region_that_ends_just_before_its_start(read, gap):
    heard, text = [], "0.0\t2.5\tverse one\n2.5\t9.75\tchorus\n9.75\t9.731\tsilence\n".replace("\t", gap)
    [layer] = read("a.lab", text, notify=heard.append)
    assert layer.items == (Item(0, 2.5, "verse one"), Item(2.5, 9.75, "chorus"), Item(9.75, 9.75, "silence"))
    assert "line 3: the region ends just before its start" in heard[-1]


@pytest.mark.parametrize("times", [("800", "1450", "2100"), ("0.8", "1.45", "2.1")])
def test_a_humdrum_spine_of_times(read, times):
    text = "!!!OTL: A\n**kern\t**time\n*M2/4\t*\n=1\t=1\n4d\t{}\n!\t! slow\n8e\t{}\n8f\t.\n=2\t=2\n2g\t{}\n*-\t*-\n"
    [layer] = read("a.txt", text.format(*times))
    assert [(item.start, item.label) for item in layer.items] == [(0.8, "4d"), (1.45, "8e"), (2.1, "2g")]
