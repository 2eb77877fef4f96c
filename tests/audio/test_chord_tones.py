import numpy as np
import pytest

from mirviewer.audio.chord_tones import ChordTones

RATE = 8000


@pytest.mark.parametrize("speed", [1, 0.5])
def test_chords_sound_at_their_time_and_pitch_whatever_the_blocks(speed):
    tones = ChordTones(np.array([0, 1.0, 2, 3]), [[220.0], [], [330.0]])
    whole, pieces = np.zeros((2, round(3 * RATE / speed), 2), np.float32)
    tones.add_to(whole, 0.5, 0, RATE, speed)
    for first in range(0, len(pieces), 500):
        tones.add_to(pieces[first : first + 500], 0.5, first, RATE, speed)
    assert np.allclose(whole, pieces, atol=1e-3)
    first, rest, last, after = np.split(whole[:, 0], (np.array([0.5, 1.5, 2.5]) * RATE / speed).astype(int))
    assert [np.abs(np.fft.rfft(each, RATE)).argmax() for each in (first, last)] == [220, 330]
    assert not rest.any() and not after.any()
