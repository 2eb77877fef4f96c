"""Decoding through FFmpeg (PyAV), for everything that libsndfile cannot read."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import chain, groupby
from operator import itemgetter
from pathlib import Path

import av
import numpy as np

from mirviewer.audio import av_packets
from mirviewer.audio.av_packets import BARE_FORMATS, SPLICED_FORMATS, Packet, packets_of, run_up_to
from mirviewer.audio.info import BLOCK_FRAMES, MAX_HOURS, AudioInfo, Tags, Undecodable
from mirviewer.audio.source import DAMAGED, Source
from mirviewer.audio.streams import silence
from mirviewer.audio.time_line import LONGEST_GAP_SECONDS, SCATTER_SECONDS, Stamped, placed
from mirviewer.common.arrays import Floats
from mirviewer.common.files import file_stamp
from mirviewer.common.times import format_time

_RESTAMPING = {"aac": av_packets.counted, **dict.fromkeys(SPLICED_FORMATS, av_packets.spliced)}
_FLAGS = {
    "aac": "+noparse",  # the parser's byte positions leave out what it has skipped
    "avi": "+sortdts",  # reads by the index, as seeks do
}
_SEEK_BACK_SECONDS = (2, 16, 128)
_ENCODER_DELAY_SECONDS = 0.05
_SHORTFALL_SECONDS = 0.5


class AvDecoder:
    """Time follows the file's stamps, and what is missing between them is silence."""

    def __init__(self, source: Source) -> None:
        self._source, path = source, source.path
        self.warning, self._has_gap = source.warning, False
        self._options = {"protocol_whitelist": "file"}  # a playlist in disguise must not open addresses on the network
        self._open()
        self._format, self._tick = self._container.format.name, float(self._stream.time_base or 1)
        if self._format in _FLAGS:
            self._options["fflags"] = _FLAGS[self._format]
            self._reopen()
        self._restamp = _RESTAMPING.get(self._format)
        self._landmarks = _landmarks_of(path, file_stamp(path)) if self._restamp else {}
        self._stated_end = 0.0
        if (opening := next(self._placed(packets_of(self._container, self._stream)), None)) is None:
            self.close()
            raise Undecodable("it holds no sound that can be decoded")
        start, first = opening
        self._layout, self._origin = first.layout, self._time_zero(start)
        self._stated_end = self._header_end()
        seconds = Fraction(first.samples, first.sample_rate)
        if self._format in BARE_FORMATS and (ticks := seconds // (self._stream.time_base or 1)):
            self._tick = float(seconds / ticks)  # FFmpeg counts whole ticks for each frame, and so falls behind
        tags = Tags.from_metadata({**self._stream.metadata, **self._container.metadata})
        self.info = AudioInfo(first.sample_rate, len(first.layout.channels), self._stated_duration(), tags)

    def blocks(self, first_frame: int) -> Iterator[Floats]:
        rate = self.info.sample_rate
        done, position = first_frame, None
        try:
            for start, run in groupby(self._placed(self._packets_for(first_frame / rate)), itemgetter(0)):
                before, position = position, round((start - self._origin) * rate)
                if before is not None and abs(position - before) > SCATTER_SECONDS * rate:
                    self._note_gap(min(before, position) / rate)
                yield from silence(position - done, channels=self.info.channels)
                done = max(done, position)
                for block in self._gathered(map(itemgetter(1), run)):
                    position += len(block)
                    if position > done:
                        yield block[done - position :]
                        done = position
        except av.FFmpegError as error:
            raise Undecodable("it is damaged") from error
        if position is not None and self._ends_early(self._origin + position / rate):
            self._note_damage()

    def close(self) -> None:
        self._container.close()
        if self._view:
            self._view.close()

    def _open(self) -> None:
        self._view = self._source.view()
        try:
            self._container = av.open(
                self._view or f"file:{self._source.path}", "r", metadata_errors="replace", options=self._options
            )
        except av.FFmpegError as error:
            raise Undecodable("it is not a recording in a known format, or it is damaged or cut off") from error
        if (stream := av_packets.main_track(self._container)) is None:
            self.close()
            raise Undecodable("it has no sound track that can be decoded")
        self._stream = stream

    def _reopen(self) -> None:
        self.close()
        self._open()

    def _time_zero(self, first_sound: float) -> float:
        """Where a player's clock starts, which in a video can be well before the sound."""
        start = first_sound if self._container.start_time is None else self._container.start_time / av.time_base
        # A recording of a radio stream begins anywhere in its count, and a broadcast can hold several clocks.
        is_radio = self._format in BARE_FORMATS or (self._format == "ogg" and not self._container.streams.video)
        most = 0 if is_radio else LONGEST_GAP_SECONDS if self._format in SPLICED_FORMATS else math.inf
        return start if _ENCODER_DELAY_SECONDS < first_sound - start < most else first_sound

    def _header_end(self) -> float:
        """As a time stamp."""
        if self._source.last_stamp:
            return self._source.last_stamp * self._tick
        if self._stream.duration:
            start = 0 if self._format == "flac" else self._stream.start_time or 0
            return (start + self._stream.duration) * self._tick
        return (self._container.duration or 0) / av.time_base

    def _stated_duration(self) -> float:
        """FFmpeg's guess can be out many times over, and no file is to be refused on a guess."""
        seconds = max(0.0, self._stated_end - self._origin)
        if self._format in BARE_FORMATS:
            sampled = av_packets.sampled_duration(self._container, self._stream)
            seconds = sampled if sampled and not 0.95 < seconds / sampled < 1.05 else seconds
        if seconds > MAX_HOURS * 3600 and self._format in BARE_FORMATS | SPLICED_FORMATS:
            for packet in self._from_the_start():
                if (seconds := (packet.pts or 0) * self._tick - self._origin) > MAX_HOURS * 3600:
                    break
        return seconds

    def _ends_early(self, end: float) -> bool:
        if self._format in BARE_FORMATS | SPLICED_FORMATS or end > self._stated_end - _SHORTFALL_SECONDS:
            return False
        # The length may be that of a picture which outlasts the sound.
        with suppress(av.FFmpegError):
            self._container.seek(round(self._stated_end * av.time_base))
            for packet in packets_of(self._container):
                reach = ((packet.pts or packet.dts or 0) + (packet.duration or 0)) * (packet.time_base or 0)
                if packet.stream is not self._stream and reach > self._stated_end - _SHORTFALL_SECONDS:
                    return False
        return True

    def _note_gap(self, seconds: float) -> None:
        if not self._has_gap:
            self._has_gap = True
            self.warning = f"it has a gap or damage at {format_time(seconds)}; what is missing is read as silence"

    def _note_damage(self) -> None:
        self.warning = self.warning or DAMAGED

    def _packets(self, shift: int = 0) -> Iterator[Packet]:
        packets = packets_of(self._container, self._stream)
        if self._format == "asf":
            return av_packets.resumed(self._container, self._stream, self._stated_end / self._tick)
        if self._format == "ogg" and self._stream.codec_context.name != "flac":  # whose frames are numbered
            return av_packets.page_aligned(packets, self._tick)
        return self._restamp(packets, self._tick, self._landmarks, shift) if self._restamp else packets

    def _from_the_start(self) -> Iterator[Packet]:
        self._reopen()  # seeking to zero would not repeat the trimming of the encoder's delay
        return self._packets()

    def _packets_for(self, seconds: float) -> Iterator[Packet]:
        """From a little before this time."""
        if seconds < 2 * _SEEK_BACK_SECONDS[0]:
            return self._from_the_start()
        stamp = self._origin + seconds
        for back in (each for each in _SEEK_BACK_SECONDS if each < seconds):
            with suppress(av.FFmpegError):
                packets, is_enough = run_up_to(self._seek(stamp - back), stamp / self._tick, self._tick)
                if is_enough:
                    return packets
        return run_up_to(self._from_the_start(), stamp / self._tick, self._tick)[0]

    def _seek(self, stamp: float) -> Iterator[Packet]:
        if not self._restamp:
            self._container.seek(int(stamp / self._tick), stream=self._stream)
            return self._packets()
        # FFmpeg cannot seek by our stamps, so only places that have been passed before are known.
        if not (known := [second for second in self._landmarks.copy() if second < stamp]):
            return self._from_the_start()
        position, shift = self._landmarks[max(known)]
        self._container.seek(position, unsupported_byte_offset=True)
        return self._packets(shift)

    def _placed(self, packets: Iterator[Packet]) -> Iterator[tuple[float, av.AudioFrame]]:
        return placed(self._frames(packets), stated_end=self._stated_end or MAX_HOURS * 3600)

    def _frames(self, packets: Iterator[Packet]) -> Iterator[Stamped]:
        decode, last, has_begun = self._stream.codec_context.decode, None, False
        for packet in chain(packets, [None]):  # None drains the decoder
            last = packet or last
            try:
                frames = decode(packet)
            except av.FFmpegError:  # one bad packet need not cost the rest
                # Recordings of streams begin in the middle of a frame, and joined MP3s have tags inside.
                if has_begun and packet and not av_packets.holds_tag(packet):
                    self._note_damage()
                continue
            for frame in frames:
                has_begun, stamp = True, frame.pts
                yield Stamped(frame, None if stamp is None else stamp * self._tick, frame.samples / frame.sample_rate)
        if self._format == "mp3" and last and av_packets.is_partial_mp3_frame(last):
            self._note_damage()

    def _gathered(self, frames: Iterator[av.AudioFrame]) -> Iterator[Floats]:
        """Float blocks in the first frame's rate and layout, even where the stream changes them."""
        for _, alike in groupby(frames, lambda frame: (frame.format.name, frame.layout.name, frame.sample_rate)):
            converter = av.AudioResampler("flt", self._layout, self.info.sample_rate)
            for large in chain(_joined(alike), [None]):
                for converted in converter.resample(large):
                    yield np.array(converted.to_ndarray(), np.float32).reshape(-1, self.info.channels)


@lru_cache(maxsize=16)
def _landmarks_of(path: Path, stamp: str) -> av_packets.Landmarks:
    """Shared by all readers of a file, so that only the first has to pass through it."""
    return {}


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
