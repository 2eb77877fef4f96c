from dataclasses import replace

import numpy as np
import pytest

from mirviewer.score.engraving import pages as engraving
from mirviewer.score.engraving.model import Shape, Text
from mirviewer.score.engraving.outlines import outline_of, symbol
from mirviewer.score.engraving.roll import roll
from mirviewer.score.reading.notation import interpret_file
from tests.support.engraved import two_staves

WIDTH = 16_000
G_CLEF, F_CLEF, FLAT, FOUR, METRONOME_QUARTER = "E050", "E062", "E260", "E084", "ECA5"


@pytest.fixture
def score():
    engraving.load(two_staves())
    return two_staves()


def count(system, code):
    return system.marks.count(symbol(code)[0])


def words(system):
    return ["".join(run.text for run in mark.runs) for mark in system.marks if isinstance(mark, Text)]


def test_batches_join_up_with_every_note_once_and_in_its_bar(score):
    systems, start = [], 0
    while start < 40:
        systems += engraving.engrave(range(start, min(start + 9, 40)), 40, WIDTH)
        start = systems[-1].measures.stop
    assert [index for each in systems for index in each.measures] == list(range(40))
    assert sorted(np.concatenate([each.notes for each in systems])) == list(range(200))
    for system in systems:
        assert system.borders[-1] <= WIDTH
        assert system.measures.start == 0 or score.measures[system.measures.start].bar in words(system)
        for note, (left, top, right, bottom) in zip(system.notes, system.heads, strict=True):
            assert system.note_at((left + right) / 2, (top + bottom) / 2) == note
            assert system.measure_at(left) == score.measure_at(score.notes.starts[note])
            assert system.staff_at(top) == score.notes.staves[note]


@pytest.mark.parametrize("measures", [range(3, 5), range(5, 6), range(6, 8)])
def test_a_batch_may_begin_and_end_at_an_ending(score, measures):
    assert [each.measures for each in engraving.engrave(measures, measures.stop, WIDTH)] == [measures]


def test_later_bars_have_the_clef_and_key_in_force_and_only_an_excerpt_repeats_the_meter(score):
    (first,), (later,) = engraving.engrave(range(1), 1, WIDTH), engraving.engrave(range(20, 22), 22, WIDTH)
    (excerpt,) = engraving.engrave_excerpt(range(20, 22), WIDTH)
    signs = [[count(each, code) for code in (G_CLEF, F_CLEF, FLAT, FOUR)] for each in (first, later, excerpt)]
    assert signs == [[1, 1, 0, 4], [2, 0, 2, 0], [2, 0, 2, 4]]
    assert {"21", "Flute", "Cello"} <= set(words(excerpt))


def test_a_slur_passes_through_a_batch_that_holds_neither_of_its_ends(score):
    def slurs(index):
        (system,) = engraving.engrave(range(index, index + 1), index + 1, WIDTH)
        return sum(isinstance(mark, Shape) and mark.stroke > 0 for mark in system.marks)

    assert (slurs(8), slurs(12)) == (1, 0)


def test_a_symbol_within_text_has_its_outline(score):
    (system,) = engraving.engrave(range(1), 1, WIDTH)
    tempo = next(mark for mark in system.marks if isinstance(mark, Text) and "Largo" in mark.runs[0].text)
    assert tempo.runs[0].is_bold
    assert [run.symbol for run in tempo.runs if run.symbol] == [symbol(METRONOME_QUARTER)[0]]


def test_an_orchestra_shows_the_staves_that_play_and_keeps_its_tempo_mark():
    def measure(number, playing):
        contents = ('<note dur="1" oct="4" pname="c"/>' if n in playing else "<mRest/>" for n in range(1, 8))
        staves = "".join(f'<staff n="{n}"><layer>{each}</layer></staff>' for n, each in enumerate(contents, 1))
        marks = '<tempo tstamp="1" staff="1">Allegro</tempo><fermata tstamp="1" staff="6"/>' * (number == 1)
        return f'<measure n="{number}">{staves}{marks}</measure>'

    staves = "".join(f'<staffDef n="{n}" lines="5" clef.shape="G" clef.line="2"/>' for n in range(1, 8))
    mei = (
        '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1"><music><body><mdiv><score>'
        f'<scoreDef meter.count="4" meter.unit="4"><staffGrp>{staves}</staffGrp></scoreDef>'
        f"<section>{measure(1, (6, 7))}{measure(2, ())}{measure(3, (1,))}</section></score></mdiv></body></music></mei>"
    )
    engraving.load(interpret_file(mei.encode()))
    (opening,), (rest,) = (engraving.engrave_excerpt(range(index, index + 1), WIDTH) for index in (0, 1))
    assert (opening.staves.tolist(), "Allegro" in words(opening), len(rest.staves)) == ([5, 6], True, 7)


def test_relative_and_smooth_path_data():
    assert outline_of("M1 1h2v2c1 0 2 1 2 2s1-1 2 0z") == (
        ((1, 1), (3, 1), (3, 3), (4, 3, 5, 4, 5, 5), (5, 6, 6, 4, 7, 5), (1, 1)),
    )


def test_a_piano_roll_has_higher_notes_higher_and_bar_numbers():
    score = replace(two_staves(), mei=b"")
    systems = roll(score, range(40), 40, WIDTH)
    assert [index for each in systems for index in each.measures] == list(range(40))
    system = systems[1]
    assert score.measures[system.measures.start].bar in words(system)
    upper = score.notes.staves[system.notes] == 0
    assert np.corrcoef(score.notes.pitches[system.notes][upper], system.heads[upper, 1])[0, 1] == pytest.approx(-1)
    assert system.heads[:, 0] == pytest.approx([system.x_of(each) for each in score.notes.starts[system.notes]], abs=1)


def test_a_piano_roll_numbers_a_split_bar_once():
    score = replace(two_staves(), mei=b"")
    first, second, *rest = score.measures
    half = second.length / 2
    halves = replace(second, length=half), replace(second, start=second.start + half, length=half, offset=half)
    (system,) = roll(replace(score, measures=(first, *halves, *rest)), range(5), 5, 4 * WIDTH)
    assert [each for each in words(system) if each.isdigit()] == [each.bar for each in score.measures[:4]]
