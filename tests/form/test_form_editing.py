"""Splitting, merging, nesting and naming parts."""

import random
from contextlib import suppress
from itertools import pairwise

import pytest

from mirviewer.form import editing
from mirviewer.form.model import MOST_LEVELS, Part


def form_of(*levels):
    """Each as "A:0 B:10", of 60 seconds."""
    form = []
    for number, text in enumerate(levels, 1):
        labels, starts = zip(*(each.split(":") for each in text.split()), strict=True)
        spans = pairwise([*map(float, starts), 60.0])
        form.append(tuple(Part(*span, label, number) for span, label in zip(spans, labels, strict=True)))
    return tuple(form)


def written(form):
    return [" ".join(f"{each.label}:{each.start:g}" for each in level) for level in form]


FORM = form_of("A:0 B:20 A':40", "a:0 b:10 c:20 a:40 b:50")


@pytest.mark.parametrize(
    ("row", "text", "expected"),
    [
        (0, "verse", "verse:0 B:20 verse':40"),
        (2, " verse ", "verse:0 B:20 verse':40"),
        (2, "C", "A:0 B:20 C:40"),
        (1, "A’", "A:0 A':20 A':40"),
    ],
)
def test_a_name_goes_to_the_family_and_a_letter_to_one_part(row, text, expected):
    assert written(editing.named(FORM, 1, [row], text)) == [expected, written(FORM)[1]]


def test_a_name_in_use_takes_one_part_into_that_family():
    form = editing.named(editing.named(FORM, 1, [1], "chorus"), 1, [0], "chorus")
    assert written(form)[0] == "chorus:0 chorus:20 A':40"


def test_a_second_name_leaves_the_first_and_a_split_takes_no_letter_that_was_named():
    form = editing.named(editing.named(FORM, 1, [0], "antecedent"), 1, [2], "consequent")
    assert written(editing.split(form, 1, 30))[0] == "antecedent:0 B:20 D:30 consequent:40"


def test_nesting_keeps_the_names_above():
    form = editing.named(editing.merged(FORM, 1, [0]), 1, [0], "theme")
    form = editing.named(editing.nested(form, 2, [0, 1]), 2, [0], "head")
    assert written(form) == ["theme:0 theme':40", "head:0 c:20 a:40 b:50", "α:0 β:10 γ:20 α:40 β:50"]
    with pytest.raises(ValueError, match="no room"):
        editing.nested(form, 3, [0, 2])


def test_a_border_moves_on_all_levels_and_takes_what_it_passes():
    assert written(editing.moved(FORM, 20, 20.01)) == ["A:0 B:20.01 A':40", "a:0 b:10 c:20.01 a:40 b:50"]
    assert written(editing.moved(FORM, 20, 8)) == ["A:0 B:8 A':40", "a:0 c:8 a:40 b:50"]


def test_splitting_merging_and_nesting():
    assert written(editing.split(FORM, 1, 30)) == ["A:0 B:20 C:30 A':40", "a:0 b:10 c:20 d:30 a:40 b:50"]
    assert written(editing.split(FORM, 1, 10.2))[0] == "A:0 C:10 B:20 A':40"
    assert written(editing.split(FORM, 3, 5))[2] == "α:0 δ:5 β:10 γ:20 α:40 β:50"
    assert written(editing.merged(FORM, 1, [0])) == ["A:0 A':40", written(FORM)[1]]
    assert written(editing.nested(FORM, 1, [0, 1])) == ["C:0 A':40", "a:0 b:20 a':40", "α:0 β:10 γ:20 α:40 β:50"]


@pytest.mark.parametrize(
    ("edit", "advice"),
    [
        (lambda: editing.merged(FORM, 2, [1, 2]), "Merge those first"),
        (lambda: editing.merged(FORM, 1, [2]), "No part follows"),
        (lambda: editing.nested(FORM, 2, [0, 1]), "one part of the level above"),
        (lambda: editing.split(FORM, 1, 20), "already"),
        (lambda: editing.split(FORM, 4, 5), "at most 3"),
        (lambda: editing.moved(FORM, 0, 5), "Split a part off"),
    ],
)
def test_what_cannot_be_done_is_refused_with_advice(edit, advice):
    with pytest.raises(ValueError, match=advice):
        edit()


@pytest.mark.parametrize("seed", range(20))
def test_any_edits_leave_nested_levels_without_gaps(seed):
    chance, form = random.Random(seed), FORM
    for _ in range(60):
        level, time = chance.randint(1, len(form)), round(chance.uniform(0, 60), chance.choice([0, 2]))
        rows = sorted(chance.choices(range(len(form[level - 1])), k=2))
        with suppress(ValueError):
            match chance.choice("ssmmnjx"):
                case "s":
                    form = editing.split(form, level + chance.randint(0, 1), time)
                case "m":
                    form = editing.moved(form, form[level - 1][rows[0]].start, time)
                case "n":
                    form = editing.nested(form, level, rows)
                case "j":
                    form = editing.merged(form, level, rows)
                case "x":
                    form = editing.named(form, level, rows, chance.choice(["A", "verse"]))
        assert len(form) <= MOST_LEVELS
        for number, parts in enumerate(form, 1):
            assert [0, *(each.end for each in parts)] == [*(each.start for each in parts), 60]
            assert all(each.end > each.start and each.level == number for each in parts)
        assert all({each.end for each in above} <= {each.end for each in below} for above, below in pairwise(form))
