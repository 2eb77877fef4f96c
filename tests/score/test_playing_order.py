"""Bar numbers, repeats and returns, as files state or imply them."""

import pytest

from mirviewer.score.bars import jumps, with_every_repeat
from tests.support.notation import (
    abc,
    mei,
    mei_bar,
    mei_notes,
    midi,
    midi_notes,
    midi_track,
    musicxml,
    read,
    xml_line,
    xml_notes,
    xml_words,
)

BAR = xml_notes("CE")
BACK = xml_line('<repeat direction="backward"/>')
DOUBLE, FINAL = (xml_line(f"<bar-style>light-{each}</bar-style>") for each in ("light", "heavy"))
SEGNO = "<direction><direction-type><segno/></direction-type></direction>"
SECTIONS = "".join(f'<section xml:id="{name}">{mei_bar(mei_notes("ce")) * 2}</section>' for name in "AB")
KERN = "**kern\n*>[A,B,B,C]\n*>A\n*M2/4\n=1\n2c\n=2\n*>B\n2d\n=3:|!\n*>C\n2e\n==\n*-\n"


def ending(number, bar):
    lines = (f'<ending number="{number}" type="{each}"/>' for each in ("start", "stop"))
    return xml_line(next(lines), "left") + bar + xml_line(next(lines))


JUMPS = {
    "open second ending": (abc("|:CE|1 CE:|2 CE|DF|DF|DF:|"), {(1, 0), (0, 2), (5, 3)}),
    "third ending": (abc("|:CE|1 CE:|2 CE:|3 CE|]"), {(1, 0), (2, 0), (0, 2), (0, 3)}),
    "hidden line before a repeat": (abc("|:CE|CE [|]:|\nDF|DF:|"), {(1, 0), (3, 2)}),
    "abc repeats from a double bar": (abc("CE|CE||DF|DF:|"), {(3, 2)}),
    "but not inside a repeat": (abc("|:CE|CE||DF|DF:|"), {(3, 0)}),
    "da capo after the last line": (abc('CE|CE!fine!||DF|] "D.C."'), {(2, 0)}),
    "order of parts": (abc("P:A\nCE|CE|\nP:B\nDF|\nP:C\nGB|", head="P:A2BAC\n"), {(1, 0), (2, 0), (1, 3)}),
    "repeat after a final line": (musicxml(BAR, BAR + FINAL, BAR, BAR + BACK, BAR), {(3, 2)}),
    "repeat over a double bar": (musicxml(BAR, BAR + DOUBLE, BAR, BAR + BACK, BAR), {(3, 0)}),
    "da capo, then the coda": (
        musicxml(BAR, BAR + DOUBLE, BAR, BAR + xml_words("Scherzo D.C. e poi la Coda"), xml_words("Coda") + BAR),
        {(3, 0), (1, 4)},
    ),
    "da capo al segno": (musicxml(BAR, BAR, BAR + SEGNO, BAR, BAR + xml_words("D.C. al Segno")), {(4, 0)}),
    "al segno with a fine": (
        musicxml(BAR, BAR, SEGNO + BAR, BAR + xml_words("Fine"), BAR + xml_words("Da Capo al Segno")),
        {(4, 2)},
    ),
    "kern expansion": (KERN, {(1, 1)}),
    "mei expansion": (mei(f'<expansion plist="#A #B #A"/>{SECTIONS}'), {(3, 0)}),
}


@pytest.mark.parametrize("case", JUMPS)
def test_the_jumps_of_a_file(case):
    score = read(JUMPS[case][0])
    assert (jumps(score.measures), score.warning) == (JUMPS[case][1], "")


@pytest.mark.parametrize(("case", "end"), [("da capo al segno", 2), ("mei expansion", 1)])
def test_a_return_is_a_da_capo_that_ends_where_the_file_says(case, end):
    measures = read(JUMPS[case][0]).measures
    assert (measures[-1].signs, measures[end].signs) == ({"da capo"}, {"fine"})


@pytest.mark.parametrize(
    "data",
    [
        musicxml(BAR, xml_notes("G") + xml_line('<repeat direction="backward"/>', "middle") + xml_notes("A"), parts=2),
        mei(mei_bar(mei_notes("ce")) + mei_bar(f'{mei_notes("g")}<barLine form="rptend"/>{mei_notes("a")}')),
    ],
    ids=["musicxml", "mei"],
)
def test_a_repeat_sign_in_the_middle_splits_its_bar(data):
    measures = read(data).measures
    assert [(each.bar, each.start, each.offset) for each in measures] == [("1", 0, 0), ("2", 2, 0), ("2", 3, 1)]
    assert jumps(measures) == {(1, 0)}


def in_meters(*counts):
    meters = "".join(f"{ticks:02x} ff5804{count:02x}021808" for ticks, count in zip((0, *counts), counts, strict=False))
    return midi(midi_track(meters), midi_track(midi_notes(*[60] * sum(counts))))


VOLTAS = (BAR, ending(1, BAR) + BACK, ending(2, BAR), BAR)
NUMBERS = {
    "printed text": (musicxml(BAR, BAR, numbers=['1" text="101', '2" text="102']), "101 102"),
    "uncounted second ending": (musicxml(*VOLTAS, numbers=[1, 2, "X1", 3]), "1 2 2 3"),
    "room for the second ending": (musicxml(*VOLTAS, numbers=[1, 2, "X1", 4]), "1 2 3 4"),
    "five, then six": (in_meters(5, 6, 4), "1 2 3"),
    "two and three in turn": (in_meters(2, 3, 2, 3), "1 2 3 4"),
    "a long upbeat": (in_meters(3, 4, 4, 4), "0 1 2 3"),
}


@pytest.mark.parametrize("case", NUMBERS)
def test_the_numbers_of_bars(case):
    assert " ".join(each.bar for each in read(NUMBERS[case][0]).measures) == NUMBERS[case][1]


def test_every_repeat_is_taken_once():
    assert with_every_repeat(read(JUMPS["open second ending"][0]).measures) == [0, 1, 0, 2, 3, 4, 5, 3, 4, 5]
