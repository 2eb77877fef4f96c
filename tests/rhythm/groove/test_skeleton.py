import numpy as np
import pytest
import scipy.signal

from mirviewer.rhythm.groove.rhythm_transform import (
    FRAME_RATE,
    SEGMENT_FRAMES,
    accents_of,
    energies_from,
    inverse,
    standardised,
    transform,
)
from mirviewer.rhythm.groove.skeleton import skeleton_blocks
from tests.support.grooves import played
from tests.support.music import RATE


def cosine(a, b):
    return (a * b).sum() / np.linalg.norm(a) / np.linalg.norm(b)


def pulses(bpm):
    return standardised(np.diff(np.exp(-(np.arange(SEGMENT_FRAMES + 1) % (60 * FRAME_RATE / bpm)) / 3))[None])


def skeleton(samples, rate=RATE, block=10000):
    blocks = np.array_split(samples.astype(np.float32)[:, None], len(samples) // block + 1)
    return np.concatenate(list(skeleton_blocks(blocks, rate)))


@pytest.mark.parametrize("bpm", [90, 120])
def test_a_pulse_survives_the_transform(bpm):
    found, period = transform(pulses(bpm)), 60 * FRAME_RATE / bpm
    assert cosine(found.periodicity, found.reference) >= 0.85
    assert cosine(inverse(found), pulses(bpm)) >= 0.65  # the plain sum of resonators reaches about 0.55
    main = scipy.signal.find_peaks(inverse(found)[0], height=1, distance=0.6 * period)[0]
    true = scipy.signal.find_peaks(pulses(bpm)[0], height=1)[0]
    assert np.median(np.diff(main)) == pytest.approx(period, abs=1)
    assert np.abs(main[:, None] - true).min(axis=1).max() <= 1
    assert len(main) >= len(true) - 1


@pytest.mark.parametrize("bpm", [90, 120])
def test_a_shift_moves_only_the_shift(bpm):
    plain, moved = transform(pulses(bpm)), transform(np.roll(pulses(bpm), 7))
    assert moved.shift == (plain.shift + 7) % SEGMENT_FRAMES
    assert moved.values == pytest.approx(plain.values, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_the_true_accents_give_the_energies_back(seed):
    energies = np.random.default_rng(seed).lognormal(0, 1, (5, SEGMENT_FRAMES))
    assert energies_from(standardised(accents_of(energies)), energies) == pytest.approx(energies, rel=1e-6)


def test_the_rhythm_stays_and_the_notes_go():
    times = (0.3 + 2 * np.arange(14)[:, None] + np.array([0, 0.75, 1.0, 1.5])).ravel()
    samples = played([(time, 69, 0.24, 2) for time in times], 29)
    sound = skeleton(samples)[:, 0]

    def envelope(values):
        return np.sqrt(np.square(values[: 29 * 21 * 1050]).reshape(-1, 1050).mean(axis=1))

    def share_of_the_note(values):
        hz, power = scipy.signal.welch(values, RATE, nperseg=4096)
        return power[np.abs(hz - 440) < 15].sum() / power.sum()

    assert np.corrcoef(envelope(samples), envelope(sound))[0, 1] > 0.75
    assert 0.3 < sound.std() / samples.std() < 1
    assert share_of_the_note(sound) < 0.06 < 0.6 < share_of_the_note(samples)


@pytest.mark.parametrize("seed", range(6))
def test_any_length_rate_and_block_size_gives_as_many_frames(seed):
    random = np.random.default_rng(seed)
    rate = int(random.choice([4000, 22050, 48000]))
    samples = random.normal(0, 0.3, [1, 700, round(11.9 * rate), 19 * rate, 2000, rate][seed])
    sound = skeleton(samples, rate, int(random.integers(300, 9000)))
    assert sound.shape == (len(samples), 2)
    assert np.abs(sound - skeleton(samples, rate, 10**7)).max() < 0.01


def test_silence_stays_silent():
    assert np.abs(skeleton(np.zeros(2 * RATE))).max() < 1e-9
