import numpy as np

from mirviewer.annotations.layers import Item, Layer
from mirviewer.annotations.time_map import SharedStretch, TimeMap
from mirviewer.project.work_layers import carried_by_bars
from mirviewer.score.following.model import Correction
from tests.support.bars import waltz, with_repeat


def test_a_carried_mark_keeps_to_its_bar_line_and_its_pass():
    ours = with_repeat(waltz())
    theirs = ours.pulled([Correction("2", 2, 9.0)])
    same_time = TimeMap((SharedStretch(np.array([0.0, 30]), np.array([0.0, 30])),))
    layer = Layer("Marks", "regions", (Item(2.5, 4), Item(8.5, 10.2)))
    carried = carried_by_bars(layer, same_time, ours.bar_map, theirs.bar_map)
    assert carried.items == (Item(2.5, 4), Item(9.0, 10.2))
