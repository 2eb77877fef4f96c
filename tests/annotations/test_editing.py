import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from mirviewer.annotations import bars, editing
from mirviewer.annotations.detected import beats_layer, sections_layer, tempo_layer
from mirviewer.annotations.editing import Splice
from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.losses import describe_losses
from mirviewer.annotations.time_map import SharedStretch, TimeMap, transferred
from mirviewer.annotations.timeline import Timeline
from mirviewer.rhythm.grids import beat_grid
from mirviewer.rhythm.results import Meter, Rhythm, Tempo


def points(times, role=""):
    return Layer("Points", "points", tuple(Item(float(time), float(time)) for time in times), role)


def beats(labels):
    items = (Item(n / 2, n / 2, label.strip("_")) for n, label in enumerate(labels.split()))
    return Layer("Beats", "points", tuple(items), "beats")


def labels_of(layer):
    return " ".join(item.label or "_" for item in layer.items)


@pytest.mark.parametrize("seed", range(10))
def test_random_edits_keep_the_order_lose_nothing_and_can_be_undone(seed):
    rng, layer, steps = random.Random(seed), Layer("Mixed", "regions", role="beats"), []
    timeline = Timeline(layer)

    def any_item():
        start = rng.randrange(30) / 2  # so that many coincide
        return Item(start, start + rng.choice([0, 1, 7]), rng.choice(["", "2.1"]), rng.random(), 0.5, (100.0, None))

    for _ in range(60):
        rows = sorted(rng.sample(range(len(layer.items)), rng.randint(0, min(3, len(layer.items)))))
        old = [layer.items[row] for row in rows]
        match rng.choice(["add", "add", "remove", "move", "label"]):
            case "add":
                old, new = [], [any_item() for _ in range(rng.randrange(4))]
                edit = editing.added(layer, new)
            case "remove":
                new, edit = [], editing.removed(layer, rows)
            case "move":
                new = [replace(item, start=(start := rng.randrange(30) / 2), end=start + 1) for item in old]
                edit = editing.retimed(layer, rows, np.array([i.start for i in new]), np.array([i.end for i in new]))
            case _:
                new, edit = [replace(item, label="c") for item in old], editing.relabelled(layer, rows, "ccc")
                assert edit.rows == rows
        items = edit.layer.items
        assert [item.start for item in items] == sorted(item.start for item in items)
        assert Counter(items) == Counter(layer.items) - Counter(old) + Counter(new)
        assert Counter(items[row] for row in edit.rows) == Counter(new)
        touching = [row for row, item in enumerate(items) if item.end >= 9 and item.start <= 11]
        assert Timeline(edit.layer).rows_touching(9, 11).tolist() == touching
        steps.append((Splice.between(layer.items, items), layer.items))
        assert steps[-1][0].applied(layer.items) == items
        timeline, afresh = timeline.spliced(steps[-1][0], edit.layer), Timeline(edit.layer)
        for column in ("starts", "ends", "values", "is_labelled", "downbeats"):
            assert np.array_equal(getattr(timeline, column), getattr(afresh, column))
        layer = edit.layer
    for splice, former in reversed(steps):
        items = splice.inverse.applied(items)
        assert items == former


def test_the_history_keeps_only_what_changed():
    layer = points(range(1000))
    splice = Splice.between(layer.items, editing.added(layer, [Item(500.5, 500.5)]).layer.items)
    assert splice == Splice(501, (), (Item(500.5, 500.5),))


def test_snapping_has_a_reach_spares_short_regions_and_merges_double_taps():
    targets = np.array([1.0, 2.0, 3.0])
    assert editing.snapped(np.array([0.2, 0.95, 2.04, 2.5, 3.05]), targets, 0.1).tolist() == [0.2, 1, 2, 2.5, 3]
    assert editing.snapped(np.array([0.2]), np.zeros(0), 1).tolist() == [0.2]
    starts, ends = editing.snapped_spans(np.array([0.95, 1.95]), np.array([2.05, 2.05]), targets, 0.1)
    assert (starts.tolist(), ends.tolist()) == ([1, 1.95], [2, 2.05])
    landed = np.array([1.0, 1.0, 2.0])
    edit = editing.without_doubles(editing.retimed(points([0.98, 1.03, 2.02]), [0, 1, 2], landed, landed))
    assert edit == (points([1, 2]), [0, 1])


def test_numbering_with_an_upbeat_and_a_change_of_meter():
    layer = bars.numbered(points(range(9)), range(9), 3, upbeats=2).layer
    assert (labels_of(layer), layer.role) == ("0.2 0.3 1.1 1.2 1.3 2.1 2.2 2.3 3.1", "beats")
    assert labels_of(bars.numbered(layer, range(5, 9), 2, 2).layer) == "0.2 0.3 1.1 1.2 1.3 2.1 2.2 3.1 3.2"
    assert Timeline(layer).downbeats.tolist() == [2, 5, 8]
    assert bars.label_after(layer.items[:-1], 4) == "3.1"
    assert bars.label_after(points([1]).items, 4) == ""


@pytest.mark.parametrize(
    ("before", "row", "after"),
    [
        ("_ _ _ _ _ _ _", 5, "0.4 1.1 1.2 1.3 1.4 2.1 2.2"),
        ("1.1 1.2 1.3 2.1 2.2 2.3", 1, "0.3 1.1 1.2 1.3 2.1 2.2"),
        ("0.3 1.1 1.2 1.3 2.1 2.2", 0, "1.1 1.2 1.3 2.1 2.2 2.3"),
        ("17.1 17.2 18.1 18.2 19.1", 1, "16.2 17.1 17.2 18.1 18.2"),
        ("1.1 1.2 1.3 2.1 2.2 2.3 3.1 3.2 3.3", 5, "1.1 1.2 1.3 2.1 2.2 3.1 3.2 3.3 4.1"),
        ("1.1 1.2 2.1 2.2 3.1 _ 3.2 4.1", 4, "1.1 1.2 2.1 2.2 3.1 3.2 4.1 4.2"),
        ("1.1 1.2 2.1 2.2 3.1 _ 3.2 4.1", 6, "1.1 1.2 2.1 2.2 3.1 3.2 4.1 4.2"),
        ("2 1 2 1 2 1 2", 4, "0.2 1.1 1.2 2.1 3.1 3.2 4.1"),
    ],
)
def test_this_beat_is_one(before, row, after):
    assert labels_of(bars.with_downbeat(beats(before), row, 4).layer) == after


def test_detected_beats_keep_their_upbeat_and_odd_bars():
    times = np.arange(8) / 2
    rhythm = Rhythm(Tempo(120), Meter(3, 2, 0.25), beat_grid(times, times[[1, 4, 6]], 2))
    assert labels_of(beats_layer(rhythm)) == "0.3 1.1 1.2 1.3 2.1 2.2 3.1 3.2"
    assert labels_of(beats_layer(replace(rhythm, beats=beat_grid(times[:2], times[:0], 2)))) == "_ _"
    assert [(item.start, item.end) for item in sections_layer(np.array([8.0]), 20).items] == [(0, 8), (8, 20)]


def test_the_tempo_skips_pauses_and_doubled_beats():
    tempo = tempo_layer(Timeline(points([0, 0.5, 0.5, 1, 1.5, 9, 9.6, 10.2, 10.8], "beats")))
    expected = [(0, 120), (0.5, 120), (1, 120), (9, 100), (9.6, 100), (10.2, 100)]
    assert [(item.start, item.value) for item in tempo.items] == expected
    assert Timeline(points([1, 1.5, 2, 2.5])).has_beats
    assert not Timeline(points([10, 30, 70, 90])).has_beats


def test_what_had_no_counterpart_is_named():
    layer = bars.numbered(points(range(20)), range(20), 4).layer
    same = [SharedStretch(np.array(span), np.array(span)) for span in ([0, 7.5], [11.5, 18.5], [0, 19.0])]
    cut, whole = TimeMap(tuple(same[:2])), TimeMap(tuple(same[2:]))
    expected = "5 of 20 items had no counterpart, at 0:08–0:11 (3.1 to 3.4), 0:19 (5.4)"
    assert describe_losses([layer], [transferred(layer, cut)], cut) == expected
    assert describe_losses([layer], [transferred(layer, whole)], whole) == ""
