"""What is played at t is what was analysed at t, whatever has happened to the file."""

import os
import platform
import re
import zlib
from contextlib import ExitStack

import av
import numpy as np
import pytest
import soundfile
from av.stream import Disposition

from mirviewer.audio.channels import to_mono
from mirviewer.audio.excerpts import read_excerpts
from mirviewer.audio.headers import sources_of
from mirviewer.audio.quiet import c_messages_dropped
from mirviewer.audio.reader import AudioReader
from mirviewer.audio.streams import limited
from mirviewer.common.errors import FileError
from tests.support.music import encode, music, write

RATE = 48000
SOUND = music(5, chords=48, rate=RATE)
SECONDS = len(SOUND) / RATE


def by_ffmpeg(codec, **options):
    return lambda path: encode(path, SOUND, RATE, codec, **options)


FORMATS = {
    "a.wav": lambda path: write(path, SOUND, RATE),
    "a.flac": lambda path: write(path, SOUND, RATE),
    "a.ogg": lambda path: write(path, SOUND, RATE),
    "a.opus": by_ffmpeg("libopus"),
    "flac.oga": by_ffmpeg("flac"),
    "a.mp3": by_ffmpeg("libmp3lame"),
    "no-header.mp3": by_ffmpeg("libmp3lame", options={"write_xing": "0"}, quality=400),
    "a.m4a": by_ffmpeg("aac", options={"movflags": "faststart"}),
    "a.aac": by_ffmpeg("aac"),
    "a.ac3": by_ffmpeg("ac3"),
    "a.wma": by_ffmpeg("wmav2"),
    "a.webm": by_ffmpeg("libopus", options={"cluster_time_limit": "1000"}),
    "film.mkv": by_ffmpeg("ac3", video=True, options={"cluster_time_limit": "1000"}),
    "film.mov": by_ffmpeg("alac", video=True, options={"movflags": "faststart"}),
    "a.avi": by_ffmpeg("mp2"),
    "a.ts": by_ffmpeg("mp2"),
    "a.vob": by_ffmpeg("ac3"),
}
WITHOUT_STAMPS = ("a.mp3", "no-header.mp3", "a.aac", "a.ac3")


@pytest.fixture(scope="module")
def intact(tmp_path_factory):
    folder = tmp_path_factory.mktemp("intact")
    return lambda name: folder / name if (folder / name).exists() else FORMATS[name](folder / name)


def analysed(path):
    with AudioReader(path) as reader:
        return np.concatenate([each.core() for each in read_excerpts(reader)]), reader


def played(reader, seconds):
    rate = reader.info.sample_rate
    return to_mono(np.concatenate(list(limited(reader.blocks(round(seconds * rate)), rate // 4))))


def holds(whole, part, seconds, *, slack=0.0, rate=RATE):
    """Whether `part` is at this time, give or take `slack` seconds. The bound allows for lossy coding."""
    first, reach = round(seconds * rate), round(slack * rate)
    around = np.pad(whole, (reach, reach + len(part)))[first : first + len(part) + 2 * reach].astype(float)
    energies = np.cumsum(np.append(0, around**2))
    products = np.fft.irfft(np.fft.rfft(around, 1 << 15) * np.fft.rfft(part, 1 << 15).conj())[: 2 * reach + 1]
    errors = energies[len(part) :] - energies[: -len(part)] - 2 * products + part @ part
    return errors.min() <= 0.02 * (part @ part) + 1e-6


def assert_one_time_line(path, times):
    whole, used = analysed(path)
    rate = used.info.sample_rate
    slack = 0.002 if path.suffix in (".wma", ".webm", ".mkv") else 0  # they keep time in whole milliseconds
    with AudioReader(path) as kept:
        for seconds in (each for each in times if 0 <= each < len(whole) / rate - 0.3):
            with AudioReader(path) as fresh:
                for reader in (fresh, kept):
                    assert holds(whole, played(reader, seconds), seconds, slack=slack, rate=rate), seconds
    return whole, used


def copy(path, folder, change):
    (folder / path.name).write_bytes(change(path.read_bytes()))
    return folder / path.name


def zeroed(data, share, length):
    start = round(share * len(data))
    return data[:start] + bytes(length) + data[start + length :]


@pytest.mark.parametrize("name", FORMATS)
def test_intact_file_has_one_time_line_and_no_warning(intact, name):
    whole, reader = assert_one_time_line(intact(name), np.random.default_rng(1).uniform(0, SECONDS, 4))
    assert reader.warning == ""
    assert len(whole) / RATE == pytest.approx(SECONDS, abs=0.1)
    assert reader.info.duration == pytest.approx(SECONDS, rel=0.05)


@pytest.mark.parametrize("name", FORMATS)
def test_damaged_file_has_one_time_line_and_a_warning(intact, tmp_path, capfd, name):
    random = np.random.default_rng(zlib.crc32(name.encode()))
    original = analysed(intact(name))[0]
    for length in (intact(name).stat().st_size // 30, 70_000):
        share = random.uniform(0.2, 0.5)
        path = copy(intact(name), tmp_path, lambda data: zeroed(data, share, min(length, len(data) // 4)))  # noqa: B023
        times = [*(share * SECONDS + np.array([0.2, 1, 3, 8])), random.uniform(0, SECONDS)]
        whole, reader = assert_one_time_line(path, times)
        if name not in WITHOUT_STAMPS:
            assert holds(whole, original[22 * RATE :][:12000], 22, slack=0.002)
        if name != "a.wav":  # zeros can be sound
            assert "damage" in reader.warning
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", [each for each in FORMATS if each not in ("a.ac3", "a.ts", "a.vob")])
def test_cut_off_file_has_one_time_line_and_a_warning(intact, tmp_path, name):
    path = copy(intact(name), tmp_path, lambda data: data[: len(data) * 6 // 10 + 33])
    whole, reader = assert_one_time_line(path, [5, 11])
    assert len(whole) / len(SOUND) == pytest.approx(0.6, abs=0.06)
    assert "cut off" in reader.warning


def remuxed(path, *tracks, picture_seconds=0):
    """Each track is a file, a function that moves its times (None drops the packet), and a disposition."""
    with av.open(str(path), "w") as out, ExitStack() as stack:
        packets = []
        pictures = out.add_stream("mpeg4", rate=1, width=32, height=32) if picture_seconds else None
        for file, move, disposition in tracks:
            given = stack.enter_context(av.open(str(file)))
            stream = out.add_stream_from_template(given.streams.audio[0])
            stream.disposition = disposition
            for packet in given.demux(audio=0):
                if packet.size and (time := move(float(packet.pts * packet.time_base))) is not None:
                    packet.pts = packet.dts = round(time / packet.time_base)
                    packet.stream = stream
                    packets.append(packet)
        for second in range(picture_seconds):
            frame = av.VideoFrame(32, 32, "yuv420p")
            frame.pts = second
            packets += pictures.encode(frame)
        out.mux(sorted(packets, key=lambda packet: packet.pts * packet.time_base))
    return path


def unmoved(time):
    return time


def is_at(whole, seconds, source_seconds, slack=0.03):
    return holds(whole, SOUND[round(source_seconds * RATE) :][:12000], seconds, slack=slack)


@pytest.mark.parametrize(
    ("source", "name"),
    [("a.ogg", "a.mkv"), ("a.ogg", "a.ogg"), ("a.opus", "a.opus"), ("a.m4a", "a.mp4"), ("a.ts", "a.ts")],
)
def test_gap_in_the_stamps_is_silence_with_a_warning(intact, tmp_path, source, name):
    path = remuxed(tmp_path / name, (intact(source), lambda time: None if 6 < time < 9 else time, 0))
    whole, reader = assert_one_time_line(path, [5, 5.9, 7.5, 8.9, 9.1, 10, 11, 12, 20])
    assert is_at(whole, 3, 3)
    assert is_at(whole, 15, 15)
    assert re.search(r"gap .*at 0:0[5-7]", reader.warning)  # Ogg has one stamp for each page


@pytest.mark.parametrize("name", ["a.ogg", "a.opus", "flac.oga", "a.flac"])
def test_one_wrong_byte_moves_nothing(intact, tmp_path, name):
    path = copy(intact(name), tmp_path, lambda data: data[:50_000] + bytes([data[50_000] ^ 1]) + data[50_001:])
    whole, reader = assert_one_time_line(path, [22])
    assert is_at(whole, 22, 22, slack=0)
    assert "damage" in reader.warning


def test_single_lost_packets_do_not_add_up(intact, tmp_path):
    path = remuxed(
        tmp_path / "a.webm", (intact("a.webm"), lambda time: None if round(time * 50) % 150 == 99 else time, 0)
    )
    whole, _ = assert_one_time_line(path, [6.5, 13, 22])
    assert is_at(whole, 22, 22, slack=0.002)


def test_scattered_stamps_do_not_tear_the_sound(intact, tmp_path):
    random = np.random.default_rng(2)
    path = remuxed(tmp_path / "a.mkv", (intact("film.mov"), lambda time: time + random.uniform(0, 0.07), 0))
    whole, reader = analysed(path)
    np.testing.assert_allclose(whole[-len(SOUND) :], SOUND, atol=1e-4)
    assert reader.warning == ""


def test_stamps_that_run_slow_are_followed(intact, tmp_path):
    whole, _ = analysed(remuxed(tmp_path / "a.mkv", (intact("a.webm"), lambda time: 0.99 * time, 0)))
    assert len(whole) / RATE == pytest.approx(0.99 * SECONDS, abs=0.1)


@pytest.mark.parametrize("name", ["a.mkv", "a.mp4", "a.ts"])
def test_sound_that_starts_late_and_ends_early_keeps_the_videos_time(intact, tmp_path, name):
    path = remuxed(tmp_path / name, (intact("a.ts"), lambda time: time + 7, 0), picture_seconds=40)
    whole, reader = assert_one_time_line(path, [1, 5, 6.9, 8, 20])
    assert not whole[: 6 * RATE].any()
    assert is_at(whole, 17, 10)
    assert reader.warning == ""


@pytest.mark.parametrize("flags", [(0, Disposition.default), (Disposition.comment, 0)])
def test_main_track_is_read(intact, tmp_path, flags):
    other = write(tmp_path / "other.flac", music(6, chords=4, rate=RATE), RATE)
    path = remuxed(tmp_path / "a.mkv", (other, unmoved, flags[0]), (intact("a.flac"), unmoved, flags[1]))
    assert is_at(analysed(path)[0], 1, 1)


@pytest.mark.parametrize("name", ["a.wav", "a.ogg", "flac.oga", "a.ts", "a.vob", "a.mp3", "a.aac"])
def test_joined_files_are_read_to_the_end(intact, tmp_path, name):
    path = copy(intact(name), tmp_path, lambda data: 3 * data)
    whole, reader = assert_one_time_line(path, [60, 23.9, 24.2, 5, 34, 47.9, 70])
    assert len(whole) / RATE == pytest.approx(3 * SECONDS, abs=0.3)
    assert is_at(whole, 58, 10, slack=0.2)
    assert reader.warning == ""


def test_links_may_differ_in_codec_rate_and_channels(intact, tmp_path):
    jingle = write(tmp_path / "jingle.ogg", np.stack(2 * [music(6, chords=12)], axis=1))
    path = copy(intact("a.opus"), tmp_path, lambda data: jingle.read_bytes() + data)
    whole, reader = assert_one_time_line(path, [0.5, 3.3, 5.9, 16])
    assert (reader.info.sample_rate, reader.info.channels, reader.info.duration) == (RATE, 2, 6 + SECONDS)
    assert holds(whole, music(6, chords=12, rate=RATE)[3 * RATE :][:12000], 3)
    assert is_at(whole, 16, 10, slack=0)


@pytest.mark.parametrize(("name", "codec"), [("a.aac", "aac"), ("a.mp3", "libmp3lame")])
def test_bare_stream_may_change_its_rate(intact, tmp_path, name, codec):
    opening = encode(tmp_path / name, music(6, chords=12, rate=32000), 32000, codec).read_bytes()
    whole, reader = analysed(copy(intact(name), tmp_path, lambda data: opening + data))
    assert len(whole) / 32000 == pytest.approx(6 + SECONDS, abs=0.2)
    with AudioReader(reader.path) as fresh:
        assert holds(whole, played(fresh, 20), 20, slack=0.0001, rate=32000)
    assert reader.warning == ""


def test_frames_that_are_no_whole_number_of_ticks_do_not_drift(tmp_path):
    assert_one_time_line(encode(tmp_path / "a.ac3", SOUND, 44100, "ac3"), [20])


def test_damage_in_one_link_does_not_move_the_next(intact, tmp_path):
    path = copy(intact("a.ogg"), tmp_path, lambda data: zeroed(data, 0.5, 9000) + data)
    whole, reader = assert_one_time_line(path, [5, 20, 34])
    assert is_at(whole, 34, 10, slack=0)
    assert "damage" in reader.warning


@pytest.mark.parametrize("name", ["a.ogg", "a.opus"])
def test_recording_of_a_radio_stream_begins_in_the_middle_of_a_link(intact, tmp_path, name):
    def tuned_in_late(data):
        pages = [b"OggS" + each for each in data.split(b"OggS")[1:]]
        return b"".join(pages[:2] + pages[len(pages) // 2 :]) + data

    whole, reader = assert_one_time_line(copy(intact(name), tmp_path, tuned_in_late), [1, 7, 20])
    second_link = len(whole) / RATE - SECONDS
    assert second_link == pytest.approx(12, abs=3)
    assert is_at(whole, second_link - 2, SECONDS - 2, slack=0.05)
    assert is_at(whole, second_link + 10, 10)
    assert reader.warning == ""


def test_flac_cut_from_a_longer_one_without_renumbering(intact, tmp_path):
    path = remuxed(tmp_path / "a.flac", (intact("a.flac"), lambda time: time if time > 6 else None, 0))
    whole, _ = assert_one_time_line(path, [1, 8, 15])
    assert len(whole) / RATE == pytest.approx(SECONDS - 6, abs=0.1)


@pytest.mark.parametrize(("name", "options"), [("a.wav", {}), ("a.wav", {"subtype": "PCM_24"}), ("a.aiff", {})])
def test_sound_after_a_stale_header_is_read(tmp_path, name, options):
    early = write(tmp_path / name, SOUND[: 2 * RATE], RATE, **options).read_bytes()
    path = copy(write(tmp_path / name, SOUND, RATE, **options), tmp_path, lambda data: early + data[len(early) :])
    whole, reader = assert_one_time_line(path, [1.9, 15])
    np.testing.assert_allclose(whole, SOUND, atol=1e-4)
    assert "header" in reader.warning


@pytest.mark.parametrize("tail", [b"id3 \x28\x23\0\0", b"\0LIST\x28\x23\0\0", b"ID3\x03\0\0\0\0"])
def test_tags_after_a_wavs_samples_are_not_sound(intact, tmp_path, tail):
    whole, reader = analysed(copy(intact("a.wav"), tmp_path, lambda data: data + tail + 9000 * b"x"))
    assert (len(whole), reader.warning) == (len(SOUND), "")


def test_length_of_a_bare_stream_is_not_taken_from_its_quiet_opening(tmp_path):
    quiet = encode(tmp_path / "quiet.aac", np.zeros(60 * 8000, np.float32), 8000, "aac").read_bytes()
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, 10 * 8000).astype(np.float32)
    path = copy(encode(tmp_path / "a.aac", noise, 8000, "aac"), tmp_path, lambda data: quiet + 290 * data)
    with av.open(str(path)) as container:
        assert container.duration / av.time_base > 6 * 3600
    with AudioReader(path) as reader:
        assert reader.info.duration == pytest.approx(50 * 60, rel=0.05)


def test_bare_stream_that_really_is_too_long_is_refused(tmp_path):
    minutes = encode(tmp_path / "a.aac", np.zeros(120 * 7350, np.float32), 7350, "aac")
    with pytest.raises(FileError, match="limit of 6 hours"):
        AudioReader(copy(minutes, tmp_path, lambda data: 190 * data))


@pytest.mark.parametrize("rate", [8000, 22050, 44100])
def test_intact_mp3_of_each_version_stays_with_the_faster_decoder(tmp_path, rate):
    assert sources_of(write(tmp_path / "a.mp3", SOUND[:200_000], rate))[0].suits_libsndfile


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="depends on the C library")
def test_mp3_decoder_is_silenced_but_python_is_not(intact, tmp_path, capfd):
    frame = intact("a.mp3").read_bytes().index(b"\xff\xfb\x94", 50_000)
    path = copy(intact("a.mp3"), tmp_path, lambda data: data[: frame + 4] + 17 * b"\xff" + data[frame + 21 :])
    analysed(path)
    with c_messages_dropped():
        os.write(2, b"heard")
    assert capfd.readouterr().err == "heard"
    soundfile.read(path)
    assert "error" in capfd.readouterr().err
