"""What a search asks and what it returns, in seconds."""

from dataclasses import dataclass
from pathlib import Path

from mirviewer.arrays import Doubles, Floats
from mirviewer.library.recording import Recording
from mirviewer.matching.chance import ChanceLevel, Verdict

SHORTEST_QUERY_SECONDS = 1
LONGEST_QUERY_SECONDS = 600


@dataclass(frozen=True)
class Passage:
    file: Path
    start: float
    end: float


@dataclass(frozen=True)
class Hit(Passage):
    cost: float  # mean of 1 − cosine along the warping path; for a short query, scaled by how well the notes agree
    shift: int  # semitones by which the hit is higher, −5..6
    tempo_ratio: float  # above 1: the hit is faster
    strength: float  # 1: identical; 0: like unrelated music
    verdict: Verdict
    is_query: bool  # the query's own passage


@dataclass(frozen=True, eq=False)
class SearchResult:
    query: Passage
    hits: list[Hit]
    recordings: list[Recording]
    curves: list[Floats]  # per recording, the cost of the best match ending at each frame; infinite where none fits
    curve_rate: float
    chance: ChanceLevel

    def recording_of(self, hit: Hit) -> Recording:
        return next(each for each in self.recordings if each.path == hit.file)


@dataclass(frozen=True, eq=False)
class Alignment:
    """Which moment of a hit answers to which of the query. All four arrays have the same length."""

    query_times: Doubles  # an even grid from the query's start to its end
    hit_times: Doubles  # strictly increasing; through silence at the query's ends they go on at the mean tempo
    query_loudness: Doubles  # dB below full scale, at those times
    hit_loudness: Doubles
