"""A passage of a recording as WAV or MP3."""

import io
import wave
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
import soundfile

from mirviewer.audio.channels import to_stereo
from mirviewer.audio.reader import AudioReader
from mirviewer.audio.streams import FADE_SECONDS, faded, limited, resampled
from mirviewer.common.arrays import Floats
from mirviewer.common.errors import FileError
from mirviewer.common.progress import Progress
from mirviewer.common.times import format_time
from mirviewer.library.search.hits import Passage

_FULL_SCALE = 1 << 23
_MP3_RATE = 44_100
_MP3_COMPRESSION = 0.65  # 128 kbit/s


def write_wav(file: BinaryIO, passage: Passage, progress: Progress) -> None:
    """24 bits, at the recording's rate and with its channels. Not by libsndfile, which would hide a full disk."""
    with AudioReader(passage.file) as reader, wave.open(file, "wb") as out:
        out.setparams((reader.info.channels, 3, reader.info.sample_rate, 0, "NONE", ""))
        for block in _blocks(reader, passage, progress):
            samples = np.rint(block.ravel() * _FULL_SCALE).clip(-_FULL_SCALE, _FULL_SCALE - 1).astype("<i4")
            out.writeframes(samples.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())


def as_mp3(passage: Passage, progress: Progress) -> bytes:
    """The one compressed format that every browser plays. A constant bit rate makes their seeking exact."""
    data = io.BytesIO()
    with (
        AudioReader(passage.file) as reader,
        soundfile.SoundFile(
            data, "w", _MP3_RATE, 2, format="MP3", bitrate_mode="CONSTANT", compression_level=_MP3_COMPRESSION
        ) as out,
    ):
        stereo = map(to_stereo, _blocks(reader, passage, progress))
        for block in resampled(stereo, reader.info.sample_rate, _MP3_RATE, channels=2):
            out.write(block.clip(-1, 1))
    return data.getvalue()


def _blocks(reader: AudioReader, passage: Passage, progress: Progress) -> Iterator[Floats]:
    rate, done = reader.info.sample_rate, 0
    first = round(passage.start * rate)
    frames = max(1, round(passage.end * rate) - first)
    blocks = limited(reader.blocks(first), frames)
    for block in faded(blocks, round(FADE_SECONDS * rate), channels=reader.info.channels):
        done += len(block)
        progress(done / frames)
        yield block
    if done < frames - rate // 2:
        raise FileError(passage.file, f"it now ends before {format_time(passage.end, 1)}; search again")
