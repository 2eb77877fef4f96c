"""Decoding through FFmpeg (PyAV), for everything that libsndfile cannot read."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import av
import numpy as np

from mirviewer.audio.info import BLOCK_FRAMES, AudioInfo, Tags, Undecodable
from mirviewer.common.arrays import Floats

# Time stamps and samples are unreliable just after the start or a seek.
_SETTLING_SECONDS = 0.5
_RUN_UP_SECONDS = 2.0


class AvDecoder:
    is_cut_off = False

    def __init__(self, path: Path) -> None:
        self._path = path
        self._origin: float | None = None  # the time stamp of the first sample
        self._open()
        try:
            first = next(self._frames(), None)
            if first is None:
                raise Undecodable("it holds no sound that can be decoded")
        except Undecodable:
            self.close()
            raise
        self._layout = first.layout
        tags = Tags.from_metadata({**self._stream.metadata, **self._container.metadata})
        self.info = AudioInfo(first.sample_rate, len(first.layout.channels), self._stated_duration(), tags)

    def blocks(self, first_frame: int) -> Iterator[Floats]:
        try:
            position, frames = self._seek(first_frame) or (0, self._from_the_start())
            for block in self._gathered(frames):
                if position + len(block) > first_frame:
                    yield block[max(0, first_frame - position) :]
                position += len(block)
        except av.FFmpegError as error:
            raise Undecodable("it is damaged") from error

    def close(self) -> None:
        self._container.close()

    def _open(self) -> None:
        try:
            # A playlist in disguise must not make us open addresses on the network.
            self._container = av.open(
                f"file:{self._path}", metadata_errors="replace", options={"protocol_whitelist": "file"}
            )
        except av.FFmpegError as error:
            raise Undecodable("it is not a recording in a known format, or it is damaged") from error
        if not self._container.streams.audio or self._container.streams.audio[0].codec_context is None:
            self.close()
            raise Undecodable("it has no sound track that can be decoded")
        self._stream = self._container.streams.audio[0]

    def _stated_duration(self) -> float:
        if self._stream.duration and self._stream.time_base:
            return float(self._stream.duration * self._stream.time_base)
        return (self._container.duration or 0) / av.time_base

    def _frames(self) -> Iterator[av.AudioFrame]:
        try:
            for packet in self._container.demux(self._stream):
                try:
                    yield from packet.decode()
                except av.FFmpegError:
                    continue  # one bad packet need not cost the rest
        except av.FFmpegError:
            return  # a cut-off file ends here

    def _from_the_start(self) -> Iterator[av.AudioFrame]:
        # Seeking to zero would not repeat the trimming of the encoder's delay.
        self.close()
        self._open()
        return self._frames()

    def _settled(self, frames: Iterator[av.AudioFrame]) -> tuple[float, int] | None:
        """Skip the unreliable frames. Gives the time stamp of what follows, and the samples skipped."""
        skipped = 0
        for frame in frames:
            settled = skipped >= _SETTLING_SECONDS * frame.sample_rate
            skipped += frame.samples
            if settled and frame.pts is not None and self._stream.time_base:
                return float(frame.pts * self._stream.time_base) + frame.samples / frame.sample_rate, skipped
        return None

    def _seek(self, first_frame: int) -> tuple[int, Iterator[av.AudioFrame]] | None:
        """Frames from a known position at or before `first_frame`; None where decoding from the start is surer."""
        rate = self.info.sample_rate
        if first_frame < 2 * _RUN_UP_SECONDS * rate:
            return None
        if self._origin is None and (opening := self._settled(self._from_the_start())):
            self._origin = opening[0] - opening[1] / rate
        if (origin := self._origin) is None:
            return None
        for run_up in (_RUN_UP_SECONDS, 8 * _RUN_UP_SECONDS):
            target = origin + first_frame / rate - run_up
            try:
                self._container.seek(int(target / (self._stream.time_base or 1)), stream=self._stream)
            except av.FFmpegError:
                return None
            frames = self._frames()
            landing = self._settled(frames)
            if landing and 0 <= (position := round((landing[0] - origin) * rate)) <= first_frame:
                return position, frames
        return None

    def _gathered(self, frames: Iterator[av.AudioFrame]) -> Iterator[Floats]:
        """Float blocks in the first frame's rate and layout, even where the stream changes them."""
        for _, alike in groupby(frames, lambda frame: (frame.format.name, frame.layout.name, frame.sample_rate)):
            converter = av.AudioResampler("flt", self._layout, self.info.sample_rate)
            for large in _joined(alike):
                for converted in converter.resample(large):
                    yield np.array(converted.to_ndarray(), np.float32).reshape(-1, self.info.channels)


def _joined(frames: Iterator[av.AudioFrame]) -> Iterator[av.AudioFrame]:
    """Converting each small frame by itself would take longer than decoding it."""
    queue = av.AudioFifo()
    for frame in frames:
        frame.pts = None  # the queue refuses gaps in the time stamps
        queue.write(frame)
        if queue.samples >= BLOCK_FRAMES and (large := queue.read()):
            yield large
    if rest := queue.read():
        yield rest
