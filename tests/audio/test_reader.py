import os

import numpy as np
import pytest
import soundfile

from mirviewer.audio.channels import to_mono, to_stereo
from mirviewer.audio.excerpts import read_excerpts
from mirviewer.audio.reader import AudioReader
from mirviewer.common.errors import FileError
from tests.support.music import RATE, encode, music, sine, write

SOUND = music(5, chords=40, rate=48000)
FORMATS = {
    "a.wav": lambda path: write(path, SOUND, 48000, subtype="PCM_24"),
    "big-endian.wav": lambda path: write(path, SOUND, 48000, endian="BIG"),
    "a.aiff": lambda path: write(path, SOUND, 48000),
    "Träume 重庆.FLAC": lambda path: write(path, SOUND, 48000),
    "a.ogg": lambda path: write(path, SOUND, 48000),
    "a.opus": lambda path: encode(path, SOUND, 48000, "libopus"),
    "a.mp3": lambda path: encode(path, SOUND, 48000, "libmp3lame"),
    "no-header.mp3": lambda path: encode(path, SOUND, 48000, "libmp3lame", options={"write_xing": "0"}, quality=400),
    "aac.m4a": lambda path: encode(path, SOUND, 48000, "aac"),
    "alac.m4a": lambda path: encode(path, SOUND, 48000, "alac"),
    "a.wma": lambda path: encode(path, SOUND, 48000, "wmav2"),
    "a.webm": lambda path: encode(path, SOUND, 48000, "libopus"),
    "film.mp4": lambda path: encode(path, SOUND, 48000, "aac", video=True),
}


def read(path):
    with AudioReader(path) as reader:
        return np.concatenate(list(reader.blocks())), reader


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_decodes_whole_and_seeks_to_the_same_samples(tmp_path, name):
    whole, _ = read(FORMATS[name](tmp_path / name))
    assert len(whole) == pytest.approx(len(SOUND), abs=4800)  # encoders add up to two frames
    assert whole.std() == pytest.approx(SOUND.std(), rel=0.1)
    slack = 72 if name.endswith(("wma", "webm")) else 0  # these containers keep time in whole milliseconds
    with AudioReader(tmp_path / name) as reader:
        for start in (700_001, 1000, 300_000, len(whole) - 9000):
            part = np.concatenate(list(reader.blocks(start)))[:4000]
            errors = [np.abs(part - whole[start + lag :][:4000]).max() for lag in range(-slack, slack + 1)]
            assert min(errors) < 0.01


def test_mp3_read_in_blocks_has_no_glitches(tmp_path):
    path = write(tmp_path / "a.mp3", music(1, chords=20))
    np.testing.assert_allclose(read(path)[0][:, 0], soundfile.read(path)[0], atol=1e-6)


def test_joined_mp3_files_are_read_past_the_first_header(tmp_path):
    part = write(tmp_path / "a.mp3", music(1, chords=10)).read_bytes()
    (tmp_path / "both.mp3").write_bytes(2 * part)
    assert len(read(tmp_path / "both.mp3")[0]) / RATE == pytest.approx(10, abs=0.3)


def test_tags(tmp_path):
    assert read(write(tmp_path / "a.flac", sine(440, 1), title="Rêverie"))[1].info.tags.title == "Rêverie"
    assert read(encode(tmp_path / "a.m4a", SOUND[:48000], 48000, "aac", title="夢"))[1].info.tags.title == "夢"


@pytest.mark.skipif(os.name == "nt" or os.uname().sysname == "Darwin", reason="names must be Unicode there")
@pytest.mark.parametrize("name", ["a.wav", "aac.m4a"])
def test_name_that_is_not_utf8(tmp_path, name):
    path = FORMATS[name](tmp_path / name).rename(tmp_path / os.fsdecode(b"Tr\xe4ume: " + name.encode()))
    assert len(read(path)[0]) > 900_000


@pytest.mark.parametrize("name", ["a.wav", "Träume 重庆.FLAC", "a.ogg", "a.mp3", "a.wma"])
def test_truncated_file_gives_what_it_holds(tmp_path, name):
    path = FORMATS[name](tmp_path / name)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    samples, reader = read(path)
    assert len(samples) / len(SOUND) == pytest.approx(0.5, abs=0.1)
    assert "cut off" in reader.warning or path.suffix not in (".wav", ".FLAC")  # the others state no exact length


def test_wav_whose_header_was_never_finished(tmp_path):
    data = bytearray(write(tmp_path / "a.wav", sine(440, 2)).read_bytes())
    data[40:44] = bytes(4)
    (tmp_path / "a.wav").write_bytes(data)
    assert len(read(tmp_path / "a.wav")[0]) == 2 * RATE


@pytest.mark.parametrize(
    ("content", "cause"), [(b"", "empty"), (b"Dear reader" * 99, "known format"), (None, "no such")]
)
def test_unusable_files_name_the_file_and_the_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "bad.wav").write_bytes(content)
    with pytest.raises(FileError, match=f"bad.wav: .*{cause}"):
        read(tmp_path / "bad.wav")


@pytest.mark.parametrize("name", ["a.wav", "a.ogg", "a.mp3", "aac.m4a", "Träume 重庆.FLAC"])
def test_random_damage_gives_finite_samples_or_a_file_error(tmp_path, name):
    original = np.frombuffer(FORMATS[name](tmp_path / name).read_bytes(), np.uint8)
    random = np.random.default_rng(7)
    readable = 0
    for reach in (100, 2000, len(original)) * 3:
        damaged = original.copy()
        damaged[random.integers(0, reach, 6)] = random.integers(0, 256, 6)
        (tmp_path / name).write_bytes(damaged.tobytes())
        try:
            assert np.isfinite(read(tmp_path / name)[0]).all()
            readable += 1
        except FileError:
            pass
    assert readable >= 3


def test_invalid_samples_become_silence_with_a_warning(tmp_path):
    samples = sine(440, 1)
    samples[[5, 6, 7]] = np.nan, np.inf, 1e30
    decoded, reader = read(write(tmp_path / "a.wav", samples, subtype="FLOAT"))
    assert not decoded[5:8].any()
    assert "not valid numbers" in reader.warning


def test_overlong_recording_is_refused_from_its_header(tmp_path):
    path = write(tmp_path / "long.flac", np.zeros(1000 * (6 * 3600 + 5), np.float32), 1000)
    with pytest.raises(FileError, match="limit of 6 hours"):
        AudioReader(path)


def test_opposite_phase_does_not_cancel():
    tone = sine(440, 1)
    np.testing.assert_allclose(to_mono(np.stack([tone, -tone], axis=1)), tone)
    np.testing.assert_allclose(to_mono(np.stack([tone, 0 * tone], axis=1)), tone / 2)


def test_a_centre_channel_is_heard_on_both_sides():
    left, right = to_stereo(np.eye(6, dtype=np.float32))[2]
    assert left == right > 0.3


def test_frames_do_not_depend_on_the_excerpts_length_or_start(tmp_path):
    random = np.random.default_rng(3)
    for length in (1, RATE, 3 * RATE, *random.integers(1, 9 * RATE, 6)):
        path = write(tmp_path / "a.wav", random.uniform(-1, 1, length))
        with AudioReader(path) as reader:
            whole, pieces, later = (
                [excerpt.frames(2048, 10) for excerpt in read_excerpts(reader, start=start, seconds=seconds)]
                for start, seconds in ((0, 30), (0, 1), (2, 2))
            )
        assert len(whole[0]) == np.ceil(10 * length / RATE)
        np.testing.assert_array_equal(np.concatenate(pieces), whole[0])
        np.testing.assert_array_equal(np.concatenate([whole[0][:20], *later]), whole[0])
