"""What a file's header says, and what a decoder has to offer."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Protocol

from mirviewer.common.arrays import Floats

MAX_HOURS = 6
BLOCK_FRAMES = 1 << 16


@dataclass(frozen=True)
class Tags:
    title: str = ""
    artist: str = ""
    album: str = ""
    composer: str = ""
    work: str = ""
    movement: str = ""
    performer: str = ""
    conductor: str = ""
    album_artist: str = ""
    year: str = ""

    @classmethod
    def from_metadata(cls, metadata: Mapping[str, str]) -> "Tags":
        tidy = {key.lower(): " ".join(value.split()) for key, value in metadata.items()}
        return cls(tidy.get("title", ""), tidy.get("artist", ""), tidy.get("album", ""))


TAG_NAMES = tuple(each.name for each in fields(Tags))


@dataclass(frozen=True)
class AudioInfo:
    sample_rate: int
    channels: int
    duration: float  # seconds; from a header it may be wrong, and is 0 where unknown
    tags: Tags


class Decoder(Protocol):
    info: AudioInfo
    warning: str  # of the damage met so far

    def blocks(self, first_frame: int) -> Iterator[Floats]:
        """Consecutive (frames, channels) blocks from `first_frame` to the end."""

    def close(self) -> None: ...


class Undecodable(Exception):
    """One decoder cannot go on; another may."""
