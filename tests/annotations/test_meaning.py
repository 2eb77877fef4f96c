"""Imported labels mean something: chords, keys, bars and notes, and places in a score that are no seconds."""

import io
import json

import numpy as np
import pytest

from mirviewer.annotations.exchange import read_layers, write_layers
from mirviewer.annotations.numbered_layers import bar_map_of
from mirviewer.annotations.segments import segments_between
from mirviewer.annotations.tables.columns import parse_column
from mirviewer.annotations.time_map import SharedStretch, TimeMap, transferred
from tests.support import needs

A_THIRD_LOWER = TimeMap((SharedStretch(np.array([0.0, 500]), np.array([0.0, 500]), -3),))


def regions(labels, seconds=2.1):
    return "".join(f"{at * seconds:.2f}\t{(at + 1) * seconds:.2f}\t{label}\n" for at, label in enumerate(labels))


def labels_of(layer):
    return [item.label for item in layer.items]


def annotation(namespace, values):
    data = [{"time": at, "duration": 1, "value": value, "confidence": None} for at, value in enumerate(values)]
    return json.dumps({"annotations": [{"namespace": namespace, "data": data}]})


@pytest.fixture
def as_jams(tmp_path):
    """The namespace and the values, once the reference library has found the file valid."""

    def convert(layer, **options):
        write_layers(path := tmp_path / "out.jams", [layer], **options)
        [written] = needs.peer("jams").load(io.StringIO(path.read_text()), validate=True).annotations
        assert read_layers(path) == [layer]
        return written.namespace, [each.value for each in written.data]

    return convert


@pytest.fixture
def as_beats(tmp_path):
    def convert(layer, **options):
        write_layers(path := tmp_path / "out.beats", [layer], **options)
        return [line.partition("\t")[2] for line in path.read_text().splitlines()]

    return convert


@pytest.mark.parametrize(
    ("name", "labels", "namespace", "values"),
    [
        ("a.lab", ["N", "E:min", "A:min/E", "B:7/D#"], "chord", ["N", "E:min", "A:min/5", "B:7/3"]),
        ("a.txt", ["F", "Dm7", "C/E", ""], "chord", ["F:maj", "D:min7", "C:maj/3", "N"]),
        ("a.txt", ["N", "F", "C"], "chord", ["N", "F:maj", "C:maj"]),
        ("a.txt", ["Hm", "B", "F/B", "Es"], "chord", ["B:min", "Bb:maj", "F:maj/4", "Eb:maj"]),
        ("a_chords.txt", ["A", "B", "A"], "chord", ["A:maj", "B:maj", "A:maj"]),
        ("a.lab", ["Silence", "Key\tE", "Key\tA:minor"], "key_mode", ["N", "E", "A:minor"]),
        ("a.txt", ["B-Dur", "g-Moll"], "key_mode", ["Bb:major", "G:minor"]),
        ("localkey.txt", ["D:min", "F:maj"], "key_mode", ["D:minor", "F:major"]),
        ("a.txt", ["A", "B", "A", "C"], "segment_open", ["A", "B", "A", "C"]),
        ("a.txt", list("iAABbC"), "segment_open", list("iAABbC")),
        ("a.txt", ["C5", "E5", "G5"], "segment_open", ["C5", "E5", "G5"]),
        ("chords.txt", ["Intro", "Am", "Coda"], "segment_open", ["Intro", "Am", "Coda"]),
    ],
)
def test_labels_get_their_namespace(read, as_jams, name, labels, namespace, values):
    [layer] = read(name, regions(labels))
    assert as_jams(layer) == (namespace, values)


def test_a_slip_among_chords_is_unknown_and_named(read, as_jams):
    [layer], heard = read("a.lab", regions(["Am", "F", "G7", "C", "Cmja7"])), []
    assert as_jams(layer, notify=heard.append) == ("chord", ["A:min", "F:maj", "G:7", "C:maj", "X"])
    assert "'Cmja7'" in heard[0]


def test_changes_of_chord_stay_chords_as_segments(read, as_jams):
    [points] = read("a.txt", "0.000000000\tN\n0.512000000\tA\n2.250000000\tF#m7\n4.500000000\tN\n")
    assert as_jams(segments_between(points, None)) == ("chord", ["N", "A:maj", "F#:min7"])


def test_columns_of_chords_and_keys_are_layers_that_are_transposed(read):
    text = "start;end;section;shorthand;majmin;key\n0.4;2.1;A;C:min/G;C:min;C:min\n2.1;3.7;B;G7/B;G:maj;Eb:maj\n"
    carried = [transferred(layer, A_THIRD_LOWER) for layer in read("a.csv", text)]
    assert [(layer.role, labels_of(layer)) for layer in carried] == [
        ("", ["A", "B"]),
        ("chords", ["A:min/E", "E7/G#"]),
        ("keys", ["A:min", "C:maj"]),
    ]


@pytest.mark.parametrize(
    ("labels", "seconds", "doubt"),
    [
        (["G", "C", "D"], 2.1, "may be chords, keys, notes or sections"),
        (["Gm", "Bb", "Gm"], 21.1, "last as long as keys"),
        (["G minor", "D major", "G minor"], 1.1, "change as often as chords"),
    ],
)
def test_labels_with_two_meanings_are_asked_about(read, labels, seconds, doubt):
    heard, columns = [], [parse_column(each) for each in ("time", "end", "key")]
    read("a.lab", regions(labels, seconds), notify=heard.append)
    [layer] = read("a.lab", regions(labels, seconds), notify=heard.append, choose_columns=lambda *_: columns)
    assert (len(heard), layer.role) == (1, "keys")
    assert doubt in heard[0]


@pytest.mark.parametrize(
    ("name", "text", "numbers"),
    [
        ("a.csv", "start;measure\n0.2;0.667\n0.9;1\n2.8;2\n4.7;3\n5.3;3.5\n", ["", "1", "1", "1", ""]),
        ("a.csv", "time,bar\n0.2,0\n0.9,1\n1.4,1\n1.9,1\n2.4,2\n", ["3", "1", "2", "3", "1"]),
        ("a.csv", "time,bar\n0.9,1.1\n1.4,1.2\n1.9,2.1\n", ["1", "2", "1"]),
        ("a_measures.txt", "10.9\t1\n12.8\t2\n14.7\t3\n", ["1", "1", "1"]),
        ("a.csv", "time,downbeat\n0.2,0\n0.9,1\n1.4,0\n1.9,1\n2.4,0\n", ["2", "1", "2", "1", "2"]),
        ("a.csv", "time,measure,is_first_in_measure\n0.2,4,False\n0.9,5,True\n1.4,5,False\n1.9,6,True\n", list("2121")),
    ],
)
def test_bar_numbers_are_not_beat_numbers(read, as_beats, name, text, numbers):
    [layer] = read(name, text)
    assert as_beats(layer) == numbers


def test_bars_keep_their_labels_and_give_bar_lines(read):
    [layer] = read("a.csv", "start;measure\n0.2;0.5\n0.9;1\n2.8;2\n4.7;3\n5.3;3.5\n")
    bars = bar_map_of(layer)
    assert (labels_of(layer)[:2], bars.bars, list(bars.times)) == (["0.5", "1"], ("1", "2", "3"), [0.9, 2.8, 4.7])


def test_a_running_count_as_numbers_in_the_bar_is_pointed_out(read, as_beats):
    [layer], heard = read("a.txt", "".join(f"{30.5 + 2 * at}\t{at}\n" for at in range(1, 21))), []
    as_beats(layer, notify=heard.append)
    assert "go up to 20" in heard[0]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("start;end;chord\n1.000;2.499;Am\n2.500;2.999;E\n3.000;4.999;Am\n", "seem to count bars"),
        ("start;label\n1;a\n2.333;b\n3.667;c\n", "seems to count bars"),
        ("start,duration,pitch\n0.513,1.0,60\n1.127,0.5,62\n1.409,2.0,64\n", "'duration' may count quarter notes"),
        ("start;end;label\n0.5;2;a\n2;3.5;b\n3.5;4;c\n", None),
        ("onset,offset,pitch\n0,1,60\n0.5,1.5,62\n1,2,64\n", None),
    ],
)
def test_score_time_is_not_taken_for_seconds_in_silence(read, text, doubt):
    heard = []
    read("a.csv", text, notify=heard.append)
    assert doubt in heard[0] if doubt else not heard


@pytest.mark.parametrize("offsets", [(4, 5, 5.5, 8), (0, 1, 1.5, 4)])
def test_an_offset_in_quarters_is_no_end(read, offsets):
    starts, heard = [2.0, 2.5, 2.75, 4.0], []
    rows = "".join(f"{start},{offset},60\n" for start, offset in zip(starts, offsets, strict=True))
    [layer] = read("a.csv", f"start,offset,pitch\n{rows}", notify=heard.append)
    assert (layer.shape, [item.start for item in layer.items]) == ("points", starts)
    assert "'offset' seems to be the start again" in heard[0]


@pytest.mark.parametrize(
    ("namespace", "values", "lower"),
    [
        ("chord", ["D:maj", "A:aug7"], ["B:maj", "F#:aug7"]),
        ("key_mode", ["C:minor", "D:dorian"], ["A:minor", "B:dorian"]),
        ("note_midi", [57, 64.5], [54, 61.5]),
        ("note_hz", [440], [pytest.approx(369.99, abs=0.01)]),
    ],
)
def test_a_namespace_is_kept_and_carried(read, as_jams, namespace, values, lower):
    [layer] = read("a.jams", annotation(namespace, values))
    assert as_jams(layer) == (namespace, values)
    assert as_jams(transferred(layer, A_THIRD_LOWER)) == (namespace, lower)


def test_the_values_of_other_regions_are_not_lost_to_other_programs(read, as_jams):
    [layer] = read("a.csv", "start,end,value\n0.3,1.1,72.5\n")
    assert as_jams(layer) == ("segment_open", ["72.5"])


def test_roman_numerals_keep_their_tonics(read):
    values = [{"tonic": tonic, "chord": chord} for tonic, chord in (("D", "I"), ("D", "V7"), ("B", "i"))]
    [layer] = read("a.jams", annotation("chord_roman", values[:2]))
    assert (layer.name, labels_of(layer)) == ("Chord roman in D major", ["I", "V7"])
    _, keys = read("a.jams", annotation("chord_roman", values))
    assert [(item.start, item.end, item.label) for item in keys.items] == [(0, 2, "D major"), (2, 3, "B minor")]


def test_praat_s_trigraphs(read):
    label = r"Dvo\r<\a'k, gr\o" + '""' + r"\sser \sh\sw \qq"
    [layer] = read("a.TextGrid", f'"ooTextFile"\n"TextGrid"\n0 2 <exists> 1\n"IntervalTier" "w" 0 2 1\n0 2 "{label}"\n')
    assert labels_of(layer) == [r"Dvořák, größer ʃə \qq"]
