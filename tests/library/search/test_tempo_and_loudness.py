import numpy as np
import pytest

from mirviewer import find_passage
from mirviewer.library.search.alignment import align
from mirviewer.library.search.hits import Passage
from mirviewer.library.search.tempo_and_loudness import shapes
from tests.support.music import RATE, music, unison, write


def test_fermatas_and_rests_have_no_tempo_and_silence_no_loudness(tmp_path):
    def performance(name, held, rest, tempo):
        before, after = (music(seed, chords=12, tempo=tempo) for seed in (1, 2))
        return write(tmp_path / name, np.concatenate([before, unison([(60, held)]), np.zeros(rest * RATE), after]))

    query, other = performance("q.wav", 3, 2, 1), performance("other.wav", 4.5, 1, 1.21)
    (hit,) = find_passage(query, [other], top=1)
    times, (ours, theirs) = shapes([align(Passage(query, 0, 17), hit)])
    pause, playing = (times > 6.3) & (times < 10.7), (np.abs(times - 3) < 2) | (np.abs(times - 14) < 2)
    assert np.isnan(theirs.tempo[pause]).all()
    assert theirs.tempo[playing] == pytest.approx(1.1, abs=0.03)
    assert np.nanmax(np.abs(np.log([ours.tempo, theirs.tempo]))) < 0.16
    assert np.isnan(ours.loudness[np.abs(times - 10) < 0.3]).all()
    assert np.isfinite(ours.loudness[times < 9]).all()
