"""Long stereo recordings, made of the demo collection played over and over."""

import io
from fractions import Fraction
from itertools import cycle
from pathlib import Path

import av
import numpy as np
import soundfile
import soxr

from mirviewer.common.arrays import Floats
from mirviewer.common.resources import DEMO_FOLDER

RATE = 44100

_MP3_FRAME = 1152


def write_long_recording(path: Path, minutes: float) -> Path:
    pieces = [soundfile.read(file, dtype="float32") for file in sorted(DEMO_FOLDER.glob("*.ogg"))]
    music = np.concatenate([soxr.resample(samples, rate, RATE) for samples, rate in pieces])
    if path.suffix == ".mp3":
        _repeat_as_mp3(music[: round(60 * minutes * RATE)], path, minutes)
        return path
    with soundfile.SoundFile(path, "w", RATE, 2) as file:
        for second in range(round(60 * minutes)):
            file.write(music[second * RATE % (len(music) - RATE) :][:RATE])
    return path


def _repeat_as_mp3(music: Floats, path: Path, minutes: float) -> None:
    """Encoding is slow, so one round is encoded and its frames are written again and again."""
    with av.open(io.BytesIO(), "w", "mp3") as unused, av.open(str(path), "w") as file:
        encoder = unused.add_stream("libmp3lame", RATE, {"b": "160k", "compression_level": "9"})
        sound = av.AudioFrame.from_ndarray(music.reshape(1, -1), "flt", "stereo")
        sound.sample_rate = RATE
        frames = [bytes(packet) for packet in encoder.encode(sound)]
        stream = file.add_stream("libmp3lame", RATE, {"b": "160k"})
        for start, frame in zip(range(0, round(60 * minutes * RATE), _MP3_FRAME), cycle(frames)):
            packet = av.Packet(frame)
            packet.stream, packet.time_base, packet.pts, packet.dts = stream, Fraction(1, RATE), start, start
            file.mux(packet)
