"""A sound track's packets before they are decoded: which track, how long, and whether they are whole."""

from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Any, TypeAlias

import av
from av.container import InputContainer
from av.stream import Disposition

from mirviewer.audio.mp3 import frame_size
from mirviewer.audio.time_line import LONGEST_GAP_SECONDS, SCATTER_SECONDS

Packet: TypeAlias = "av.Packet[Any]"
# For each second that has been passed, a byte position and what to add to the stamps from there on.
Landmarks: TypeAlias = dict[int, tuple[int, int]]

# Bare streams of frames. They have no stamps but FFmpeg's count, and no length but its guess from the first frames.
BARE_FORMATS = frozenset({"aac", "loas", "mp3", "ac3", "eac3", "dts", "truehd", "amr"})
# Broadcasts and DVDs, whose clock may begin anew anywhere.
SPLICED_FORMATS = frozenset({"mpegts", "mpeg"})

_MOST_FAILURES = 1000
_PROBES, _PACKETS_PER_PROBE = 24, 8
_RUN_UP_SECONDS = 0.7  # lossy frames depend on those before them
_ADTS_RATES = (96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, *4 * (7350,))
_TAGS = (b"ID3", b"TAG", b"APETAGEX", b"LYRICS")


def main_track(container: InputContainer) -> av.AudioStream | None:
    """The one that a player would choose."""
    aside = Disposition.comment | Disposition.visual_impaired
    return min(
        (each for each in container.streams.audio if each.codec_context is not None),
        key=lambda each: (not each.rate, not each.disposition & Disposition.default, bool(each.disposition & aside)),
        default=None,
    )


def packets_of(container: InputContainer, *streams: av.stream.Stream) -> Iterator[Packet]:
    """Reads on past damage."""
    failures = 0
    while failures < _MOST_FAILURES:
        try:
            for packet in container.demux(*streams):
                if packet.size:
                    failures = 0
                    yield packet
            return
        except av.FFmpegError:
            failures += 1
        except IndexError:  # PyAV, at the end of a file in which a further stream has turned up
            return


def resumed(container: InputContainer, stream: av.AudioStream, end: float) -> Iterator[Packet]:
    """For a demuxer that takes a long damage for the end of the file, but can seek past it."""
    reached = target = 0
    step = max(round(0.25 / (stream.time_base or 1)), round(end / _MOST_FAILURES))
    while True:
        for packet in packets_of(container, stream):
            if not target or (packet.pts or 0) > reached:
                reached, target = packet.pts or reached, 0
                yield packet
        target = max(target, reached) + step
        if target >= end:
            return
        with suppress(av.FFmpegError):
            container.seek(target, stream=stream, backward=False)


def spliced(packets: Iterator[Packet], tick: float, landmarks: Landmarks, shift: int) -> Iterator[Packet]:
    """With stamps that run on where the clock begins anew."""
    expected = None
    for packet in packets:
        if packet.pts is not None:
            if expected is not None and not -0.5 < (packet.pts + shift - expected) * tick < LONGEST_GAP_SECONDS:
                shift = expected - packet.pts
            packet.pts += shift
            expected = packet.pts + (packet.duration or 0)
            if packet.pos is not None:
                landmarks.setdefault(int(packet.pts * tick), (packet.pos, shift))
        yield packet


def counted(packets: Iterator[Packet], tick: float, landmarks: Landmarks, stamp: int) -> Iterator[Packet]:
    """ADTS frames, stamped by their own headers. FFmpeg's count takes no note of a change of rate."""
    for packet in packets:
        if len(head := bytes(packet)[:7]) == 7 and packet.pos is not None:
            packet.pts = stamp
            landmarks.setdefault(int(stamp * tick), (packet.pos, stamp))
            stamp += round(1024 * ((head[6] & 3) + 1) / _ADTS_RATES[head[2] >> 2 & 15] / tick)
            yield packet


def page_aligned(packets: Iterator[Packet], tick: float) -> Iterator[Packet]:
    """An Ogg page is stamped at its end, so a gap lies before it. FFmpeg puts it after, unless it has just sought."""
    page: list[Packet] = []
    for packet in packets:
        if page and packet.pts is not None and page[-1].pts is not None:
            gap = packet.pts - page[-1].pts - (page[-1].duration or 0)
            for each in page if gap * tick > SCATTER_SECONDS else ():
                each.pts = None if each.pts is None else each.pts + gap
        if page and packet.pos != page[-1].pos:
            yield from page
            page = []
        page.append(packet)
    yield from page


def run_up_to(packets: Iterator[Packet], stamp: float, tick: float) -> tuple[Iterator[Packet], bool]:
    """Leaves out what is not needed to decode from `stamp` on, and tells whether there was enough before it."""
    held: deque[Packet] = deque()
    run_up = _RUN_UP_SECONDS / tick
    is_enough = False
    for packet in packets:
        if packet.pts is None or packet.pts >= stamp:
            return chain(held, [packet], packets), is_enough
        held.append(packet)
        while len(held) > 3 and packet.pts - (held[1].pts or 0) >= run_up:
            held.popleft()
            is_enough = True
    return iter(held), is_enough


def sampled_duration(container: InputContainer, stream: av.AudioStream) -> float:
    """Of a bare stream, from the bit rate at places all over it. 0 if it cannot be told."""
    size, seconds_per_byte = container.size or 0, []
    for place in range(_PROBES):
        try:
            container.seek(size * (2 * place + 1) // (2 * _PROBES), unsupported_byte_offset=True)
        except av.FFmpegError:
            return 0
        if whole := list(islice(packets_of(container, stream), 2, 2 + _PACKETS_PER_PROBE)):
            ticks = sum(each.duration or 0 for each in whole)
            seconds_per_byte.append(float(ticks * (stream.time_base or 0)) / sum(each.size for each in whole))
    return size * sum(seconds_per_byte) / max(1, len(seconds_per_byte))


def holds_tag(packet: Packet) -> bool:
    """As where MP3 files have been joined."""
    return bytes(packet).startswith(_TAGS)


def is_partial_mp3_frame(packet: Packet) -> bool:
    return packet.size < frame_size(bytes(packet)[:3])
