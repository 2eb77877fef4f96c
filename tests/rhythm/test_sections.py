import numpy as np
import pytest

from mirviewer.audio.excerpts import read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.rhythm.sections import TIMBRE_RATE, _checkerboard, _directions, find_sections, timbre_frames
from tests.support.music import RATE, sine, write


@pytest.fixture
def frames_of(tmp_path):
    def analyse(*parts, seconds=30):
        reader = AudioReader(write(tmp_path / "sound.wav", np.concatenate(parts), subtype="FLOAT"))
        frames = np.concatenate([timbre_frames(excerpt) for excerpt in read_excerpts(reader, seconds=seconds)], axis=1)
        reader.close()
        return frames

    return analyse


def chord(seconds):
    return sum(sine(hz, seconds, amplitude=0.2) for hz in (262, 330, 392))


def noise(seconds):
    return np.random.default_rng(0).normal(0, 0.1, round(seconds * RATE))


def test_a_change_of_sound_is_a_boundary(frames_of):
    sections = find_sections(frames_of(chord(15), noise(15), chord(20)))
    assert sections.boundaries == pytest.approx([15, 30], abs=1)
    assert sections.novelty.values.shape == (1, 50 * TIMBRE_RATE)
    assert 0.5 < sections.novelty.values.max() <= 1


def test_no_section_is_shorter_than_six_seconds(frames_of):
    boundaries = find_sections(frames_of(noise(3), chord(15), noise(4), np.zeros(15 * RATE))).boundaries
    assert len(boundaries) == 1
    assert 17 < boundaries[0] < 23


@pytest.mark.parametrize("samples", [noise(40), chord(40), np.zeros(40 * RATE), noise(0.5), np.ones(1)])
def test_steady_and_short_sounds_are_one_section(frames_of, samples):
    sections = find_sections(frames_of(samples))
    assert not len(sections.boundaries)
    assert np.isfinite(sections.novelty.values).all()


def test_no_frames_are_no_sections():
    assert not len(find_sections(np.zeros((46, 0), np.float32)).boundaries)


def test_excerpts_equal_the_whole(frames_of):
    np.testing.assert_allclose(frames_of(noise(7.3), seconds=2), frames_of(noise(7.3)), atol=0.1)


def test_novelty_is_a_checkerboard_on_the_similarity_matrix(frames_of):
    directions = _directions(frames_of(chord(4), noise(4)))
    similarity = directions.T @ directions
    np.testing.assert_allclose(similarity, similarity.T, atol=1e-6)
    np.testing.assert_allclose(similarity.diagonal(), 1, atol=1e-5)
    rows, columns = np.mgrid[-8:9, -8:9]
    kernel = np.sign(rows * columns) * np.exp(-(rows**2 + columns**2) / (2 * 4**2))
    expected = [(similarity[rows + k, columns + k] * kernel).sum() / np.abs(kernel).sum() for k in range(8, 56)]
    np.testing.assert_allclose(_checkerboard(directions, 8)[8:56], expected, atol=1e-5)
