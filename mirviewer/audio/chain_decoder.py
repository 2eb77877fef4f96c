"""Recordings that follow each other in one file, as in a chained Ogg."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from mirviewer.audio.channels import to_stereo
from mirviewer.audio.info import AudioInfo, Decoder, Undecodable
from mirviewer.audio.source import DAMAGED, Source
from mirviewer.audio.streams import limited, resampled, silence
from mirviewer.common.arrays import Floats


class ChainDecoder:
    """At the highest rate and number of channels of any link. Only the link that is being read is open."""

    def __init__(self, sources: Sequence[Source], open_link: Callable[[Source], Decoder]) -> None:
        self.warning, self._open_link = "", open_link
        self._links: list[tuple[Source, AudioInfo]] = []
        for source in sources:
            try:
                with closing(open_link(source)) as link:
                    self._links.append((source, link.info))
                    self.warning = self.warning or link.warning
            except Undecodable:
                self.warning = DAMAGED
        if not self._links:
            raise Undecodable("it holds no sound that can be decoded")
        infos = [info for _, info in self._links]
        self.info = replace(
            infos[0],
            sample_rate=max(info.sample_rate for info in infos),
            channels=max(info.channels for info in infos),
            duration=sum(info.duration for info in infos),
        )

    def blocks(self, first_frame: int) -> Iterator[Floats]:
        """Each link takes exactly the time that it states, so that a seek need not decode those before."""
        for source, info in self._links:
            frames = round(info.duration * self.info.sample_rate)
            if first_frame < frames:
                yield from limited(self._endless(source, first_frame), frames - first_frame)
            first_frame = max(0, first_frame - frames)

    def close(self) -> None:
        pass

    def _endless(self, source: Source, first_frame: int) -> Iterator[Floats]:
        rate, channels = self.info.sample_rate, self.info.channels
        try:
            with closing(self._open_link(source)) as link:
                second = max(0, first_frame // rate - 1)  # at whole seconds, all rates have a sample
                surplus = first_frame - second * rate
                blocks = (_widened(block, channels) for block in link.blocks(second * link.info.sample_rate))
                for block in resampled(blocks, link.info.sample_rate, rate, channels=channels):
                    self.warning = link.warning or self.warning
                    if surplus < len(block):
                        yield block[max(0, surplus) :]
                    surplus -= len(block)
        except Undecodable:
            self.warning = DAMAGED
        while True:
            yield from silence(rate, channels=channels)


def _widened(block: Floats, channels: int) -> Floats:
    if block.shape[1] == channels:
        return block
    return np.pad(to_stereo(block), ((0, 0), (0, channels - 2)))
