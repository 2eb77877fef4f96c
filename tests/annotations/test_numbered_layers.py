from dataclasses import replace

import numpy as np
import pytest

from mirviewer.annotations import timeline
from mirviewer.annotations.bars import position_of
from mirviewer.annotations.editing import Splice
from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.numbered_layers import bar_map_of, bars_layer
from mirviewer.annotations.tempo_units import tempo_curve
from mirviewer.annotations.timeline import Timeline
from tests.support.bars import played, waltz, with_repeat


def marks(labels, step, role="beats"):
    items = (Item(step * row, step * row, label) for row, label in enumerate(labels.split()))
    return Layer("Mine", "points", tuple(items), role)


@pytest.mark.parametrize(
    ("labels", "step", "words"),
    [
        ("0.3 1.1 1.2 1.3 2.1 2.2", 0.5, "bar 2, beat 1"),
        ("3 1 2 3 1 2 3 1", 0.5, "bar 2, beat 1"),
        ("57 58 59 60 61 62", 2, "bar 61"),
        ("1 2 3 4 5 6 7 8 1 2 3 4 5 6 7 8", 2, "bar 5, first time"),
    ],
)
def test_numberings(labels, step, words):
    assert str(bar_map_of(marks(labels, step)).position_at(4.2 * step)) == words


@pytest.mark.parametrize(
    "layer",
    [
        marks("", 1),
        marks("A B C D", 2),
        marks("1 2 3 4 5", 60),
        marks("1 2 3 4", 2, "sections"),
        marks("60 72 55 64", 1),
    ],
)
def test_other_layers_give_no_bars(layer):
    assert bar_map_of(layer) is None


def test_bars_survive_as_a_layer():
    assert bar_map_of(bars_layer(with_repeat(waltz()).bar_map)).cite(8.5, 11.5) == "bars 2–3, second time"
    assert bar_map_of(bars_layer(played(waltz(), (1, 4, 0), trust=0).bar_map)).is_doubtful.all()


def test_one_mark_a_bar_has_its_unit():
    timeline = Timeline(marks("1 2 3 4 5 6", 1.5))
    alone, with_score = (tempo_curve(timeline, each) for each in (None, played(waltz(), (1, 12, 0)).bar_map))
    assert alone.words(np.median(alone.tempi)) == "40.0 bars a minute"
    assert with_score.words(np.median(with_score.tempi)) == "♩ = 120.0"


def test_an_edit_of_a_long_layer_reads_only_the_changed_labels(monkeypatch):
    layer = marks(" ".join(f"{1 + beat // 4}.{1 + beat % 4}" for beat in range(2000)), 0.5)
    shown = Timeline(layer)
    before = bar_map_of(layer)
    edited = replace(layer, items=(*layer.items[:7], replace(layer.items[7], start=3.6, end=3.6), *layer.items[8:]))
    read = []
    monkeypatch.setattr(timeline, "position_of", lambda label: read.append(label) or position_of(label))
    shown = shown.spliced(Splice.between(layer.items, edited.items), edited)
    after = bar_map_of(edited)
    assert read == ["2.4"]
    assert after.bars == before.bars
    assert after.times[7] == 3.6
