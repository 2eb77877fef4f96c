"""A file that is valid in a format is read as that format, however its numbers fall and whoever saved it last."""

import csv
import io
import re
from dataclasses import dataclass, replace
from itertools import pairwise

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mirviewer.annotations.exchange import FORMATS, read_layers
from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.writing import Sound, number_in_bar

SEPARATORS = {"csv": ",", "fmp": ";", "audacity": "\t", "lab": "\t", "beats": "\t", "onsets": "\t"}
WORDS = ["", "intro", "Theme A", "für 𝄞", "a, b", "a;b", "a|b", '"so"', '7" single', "#3", "=1+1", "3/4", "-", "nan"]
WORDS += ["start", "time", "ms", "a.wav", "\\", "1", "2", "007", "1.1", "12.30", "1,5", "1:30", "3 4", "2. Satz"]


@st.composite
def layers(draw):
    """Few and small multiples of one step, so that sums, ends and counts often coincide."""
    step = draw(st.sampled_from([1, 0.5, 2.5, 0.1, 0.01, 0.125, 1.001, 500]))
    count = draw(st.integers(1, 7))

    def column(strategy):
        return draw(st.lists(strategy, min_size=count, max_size=count))

    def rising():
        return [step * each for each in sorted(column(st.integers(0, 12)))]

    def counting():
        first, beats = draw(st.integers(0, 3)), draw(st.integers(2, 4))
        places = range(first, first + count)
        bars, in_bar = [1 + at // beats for at in places], [1 + at % beats for at in places]
        positions = [bar + beat / 10 for bar, beat in zip(bars, in_bar, strict=True)]
        return draw(st.sampled_from([list(places), bars, in_bar, positions]))

    starts = sorted(counting()) if draw(st.integers(0, 3)) == 0 else rising()
    following = [*starts[1:], starts[-1] + step]
    gaps = [other - one for one, other in zip(starts, following, strict=True)]
    if draw(st.booleans()):  # each start is the sum of the last start and end
        starts, following = [draw(st.sampled_from([0, 0.5, 1, 2.5]))], []
        for length in column(st.sampled_from([0, 0.5, 1, 2.5])):
            following.append(starts[-1] + length)
            starts.append(starts[-1] + following[-1])
        starts.pop()

    def numbers():
        kind = draw(st.sampled_from(["starts", "following", "gaps", "rising", "counting", "any", "tempi"]))
        ready = {"starts": starts, "following": following, "gaps": gaps}
        made = {"rising": rising, "counting": counting, "tempi": lambda: column(st.floats(40, 200))}
        found = ready.get(kind) or made.get(kind, lambda: column(st.floats(0, 20)))()
        return [round(each, 3) for each in found]

    starts = [round(each, 3) for each in starts]
    shape = draw(st.sampled_from(["regions", "regions", "points"]))
    ends = list(map(max, starts, numbers())) if shape == "regions" else starts
    kind = draw(st.sampled_from(["words", "numbers", "none"]))
    labels = column(st.sampled_from(WORDS)) if kind == "words" else [""] * count
    labels = [f"{each:g}" for each in numbers()] if kind == "numbers" else labels
    values = numbers() if draw(st.integers(0, 2)) == 0 else [None] * count
    bands = column(st.sampled_from([None, (100, 880.5)])) if draw(st.integers(0, 5)) == 0 else [None] * count
    return Layer("x", shape, tuple(map(Item, starts, ends, labels, values, [None] * count, bands)))


@dataclass(frozen=True)
class Saving:
    decimals: str
    decimal_comma: bool
    quotes: bool  # as a spreadsheet adds them
    spaces: bool
    keeps_empty_cells: bool
    line_end: str
    final_line_end: bool
    encoding: str

    def number(self, cell):
        if not re.fullmatch(r"-?\d+\.\d+", cell):
            return cell
        number = round(float(cell), 3)
        cell = {"all": cell, "three": f"{number:.3f}", "one at least": repr(number), "fewest": f"{number:.10g}"}
        return cell[self.decimals].replace(".", "," if self.decimal_comma else ".")

    def table(self, name, text):
        separator, is_csv = SEPARATORS[name], name in ("csv", "fmp")
        lines = text.splitlines()
        rows = list(csv.reader(lines, delimiter=separator)) if is_csv else [line.split("\t") for line in lines]
        numbers = {"csv": len(rows[0]) - 1, "beats": 1}.get(name, 2)
        for row in rows:
            last = 3 if row[0] == "\\" else numbers
            row[:last] = map(self.number, row[:last])
            if name == "lab" and row[-1] == '""' and self.quotes:
                row[-1] = ""
            if not row[-1] and not self.keeps_empty_cells:
                row.pop()
        if self.decimal_comma and separator == "," and self.quotes:
            separator = ";"
        if self.spaces and name in ("lab", "beats") and not self.quotes:
            separator = " "
        # With all six decimals, quotes are the label's own.
        if not is_csv and not (self.quotes and self.decimals != "all"):
            return "".join(separator.join(row) + "\n" for row in rows)
        saved = io.StringIO()
        csv.writer(saved, delimiter=separator, lineterminator="\n").writerows(rows)
        return saved.getvalue()

    def __call__(self, name, data):
        if name == "jamz":
            return data
        text = data.decode("utf-8-sig")
        text = self.table(name, text) if name in SEPARATORS else text
        text = text if self.final_line_end else text.removesuffix("\n")
        return text.replace("\n", self.line_end).encode(self.encoding)


SAVINGS = st.builds(
    Saving,
    decimals=st.sampled_from(["fewest", "one at least", "three", "all"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)


def kept(name, item):
    """The times and the label, as far as the format holds them."""
    if name in ("beats", "onsets"):
        number = number_in_bar(item.label) if name == "beats" else None
        return item.start, item.start, "" if number is None else str(number)
    stands_in = name in ("fmp", "audacity", "lab") and not item.label and item.value is not None
    return item.start, item.end, f"{item.value:g}" if stands_in else item.label


def may_be_numbered_beats(layer):
    """Without their empty third field, such labels are the same text as a file of beats."""
    items = layer.items
    overlap = any(one.end > other.start for one, other in pairwise(items))
    are_bare = not any(item.label or item.value is not None for item in items)
    return len(items) > 2 and overlap and are_bare and all(item.end == round(item.end, 2) for item in items)


@settings(max_examples=150, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))
@given(layer=layers(), saving=SAVINGS)
def test_times_and_labels_survive_saving_again(tmp_path, layer, saving):
    for name in FORMATS:
        check(tmp_path, name, layer, saving)


def check(tmp_path, name, layer, saving):
    if name == "audacity" and may_be_numbered_beats(layer):
        saving = replace(saving, keeps_empty_cells=True)
    if any(item.label == "1,5" for item in layer.items):  # among decimal commas, that is bar 1, beat 5
        saving = replace(saving, decimal_comma=False)
    path = tmp_path / f"x{FORMATS[name].endings[0]}"
    written = FORMATS[name].write([layer], Sound(layer.items[-1].end, 48000))
    for data in (written, saving(name, written)):
        path.write_bytes(data)
        [found] = read_layers(path)
        expected = [kept(name, item) for item in layer.items]
        assert [(item.start, item.end, item.label) for item in found.items] == expected, (name, data)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.txt", "2.5\t5.0\tintro\n7.5\t12.0\ttheme\n", [(2.5, 5, "intro"), (7.5, 12, "theme")]),
        ("a.txt", "2.5\t5.0\n7.5\t12.0\n", [(2.5, 5, ""), (7.5, 12, "")]),
        ("a.txt", "2.5 5.0 intro\n7.5 12.0 theme\n", [(2.5, 5, "intro"), (7.5, 12, "theme")]),
        ("a.txt", "intro\t2.5\t5.0\ntheme\t7.5\t12.0\n", [(2.5, 5, "intro"), (7.5, 12, "theme")]),
        ("a.csv", "2.5,5.0,intro\n7.5,12.0,theme\n", [(2.5, 5, "intro"), (7.5, 12, "theme")]),
        ("a.txt", "0.3\t1\t\n0.8\t2\t\n1.3\t3\t\n", [(0.3, 1, ""), (0.8, 2, ""), (1.3, 3, "")]),
        ("a.txt", "0.5\t1\n1.5\t2\n2.5\t3\n", [(0.5, 1, ""), (1.5, 2, ""), (2.5, 3, "")]),
        ("a.txt", "0.5\ta\n2\tb\n3\t5\tc\n", [(0.5, 0.5, "a"), (2, 2, "b"), (3, 5, "c")]),
    ],
)
def test_another_reading_is_only_a_note(read, name, text, expected):
    heard = []
    [layer] = read(name, text, notify=heard.append)
    assert [(item.start, item.end, item.label) for item in layer.items] == expected
    assert "its columns were read as" in heard[0]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.txt", "2.500000\t5.000000\ta\n7.500000\t12.000000\tb\n", [(2.5, 5, "a"), (7.5, 12, "b")]),
        ("a.lab", "0.5\t2 3 4\n2\t4.5 5 6\n", [(0.5, 2, "3 4"), (2, 4.5, "5 6")]),
        ("a.txt", '0.123456\t2\t"7"" single"\n2\t3\t1,5\n', [(0.123456, 2, '7" single'), (2, 3, "1,5")]),
    ],
)
def test_plain_labels_need_no_note(read, name, text, expected):
    heard = []
    [layer] = read(name, text, notify=heard.append)
    assert ([(item.start, item.end, item.label) for item in layer.items], heard) == (expected, [])
