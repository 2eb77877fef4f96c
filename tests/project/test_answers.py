from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.numbered_layers import bars_layer
from mirviewer.project.answers.bars import bars_of_score, choose_bars
from mirviewer.project.answers.beats import choose_beats
from mirviewer.project.answers.performances import played_scores
from mirviewer.score.following.model import Following, Run
from mirviewer.score.model import Mark
from tests.support.bars import played, waltz
from tests.support.scores import random_score

# Eight bars of three beats, each of half a second.
PLAYED = Following(random_score(1, 8), 0, (Run(np.array([0, 24.0]), np.array([0, 12.0]), np.ones(2)),))


def points(*marks, **fields):
    return Layer("Mine", "points", tuple(Item(time, time, label) for time, label in marks), **fields)


QUAVERS = points(*((3 + 0.26 * number, f"{3 + number // 6}.{number % 6 + 1}") for number in range(13)))
BAR_LINES = points((3.1, "3"), (4.7, "4"), (6.1, "5"), (7.6, "6"))


@pytest.mark.parametrize("name", ["Beats", "Beats 2", "Bars", "Anything"])
def test_a_layers_name_has_no_say(name):
    own = replace(bars_layer(PLAYED.bar_map), name=name)
    assert choose_bars([own], [PLAYED]).source == "layer"
    assert choose_bars([replace(own, is_detected=True)], [PLAYED]).source == "score"
    assert choose_bars([replace(own, is_detected=True)], []).map is None


@pytest.mark.parametrize(("layer", "lines"), [(BAR_LINES, [3.1, 4.7, 6.1, 7.6]), (QUAVERS, [3, 4.56, 6.12, 7.5])])
def test_the_users_bars_hold_where_there_are_any_and_are_counted_as_the_scores(layer, lines):
    bars = bars_of_score([layer], PLAYED)
    assert (bars.bars, bars.beats.tolist()) == (PLAYED.bar_map.bars, PLAYED.bar_map.beats.tolist())
    assert bars.times[bars.downbeats] == pytest.approx([0, 1.5, *lines, 9, 10.5])
    assert bars.ends[:-1] == pytest.approx(bars.times[1:])
    assert bars.is_doubtful[7] == (layer is BAR_LINES)  # a beat between two marks is a guess
    assert choose_beats([layer], choose_bars([layer], [PLAYED])).rhythm.beats.times.tolist() == bars.times.tolist()


def test_beats_come_from_the_bars_then_from_a_layer_then_from_the_sound():
    def source(layers, followings):
        given = choose_beats(layers, choose_bars(layers, followings))
        return given and (given.source, given.rhythm.tempo.bpm)

    taps = points(*((time, "") for time in range(8)), role="beats")
    assert [source([taps], [PLAYED]), source([taps], []), source([BAR_LINES], [])] == [
        ("score", 120),
        ("layer", 60),
        None,
    ]


def test_recordings_that_share_no_movement_of_a_score_are_not_one_work():
    score = replace(waltz(), marks=(Mark("movement", 12, 12, "Trio"), Mark("movement", 24, 24)))
    tracks = {"a": [(1, 4, 0)], "b": [(5, 8, 0)], "c": [(9, 12, 0)], "d": [(1, 4, 0), (9, 12, 6)], "e": [(5, 7, 0)]}
    found = played_scores(score, [(SimpleNamespace(id=name), played(score, *each)) for name, each in tracks.items()])
    assert {each.title: "".join(place.recording_id for place in each.places) for each in found} == {
        "Waltz": "acd",
        "Waltz, movement 2 (Trio)": "be",
    }
