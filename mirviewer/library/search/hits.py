"""What a search asks and what it returns, in seconds."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from mirviewer.common.arrays import Doubles, Floats
from mirviewer.common.words import describe_tempo, metronome_mark
from mirviewer.library.recording import Recording
from mirviewer.library.search.corpus import Corpus
from mirviewer.library.search.methods import Method
from mirviewer.matching.chance import ChanceLevel, Verdict
from mirviewer.matching.curves import Curves

if TYPE_CHECKING:
    from mirviewer.matching.search import Match
    from mirviewer.melody.curve import PitchCurve
    from mirviewer.score.searching.query import NoteQuery

SHORTEST_QUERY_SECONDS = 1
LONGEST_QUERY_SECONDS = 600


@dataclass(frozen=True)
class Passage:
    file: Path
    start: float
    end: float

    @property
    def span(self) -> tuple[float, float]:
        return self.start, self.end

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


@dataclass(frozen=True)
class Hit(Passage):
    cost: float  # mean of 1 − cosine along the warping path; for a short query, scaled by how well the notes agree
    shift: int  # semitones by which the hit is higher, −5..6
    tempo_ratio: float  # above 1: the hit is faster
    strength: float  # 1: identical; 0: like unrelated music
    verdict: Verdict
    is_query: bool  # the query's own passage
    tempo_is_sure: bool = True  # False where it could not be measured between attacks
    bpm: float | None = None  # in a search by notes, counted in `beat`
    beat: float | None = None  # in quarter notes
    bars: str | None = field(default=None, compare=False)  # for scripts: "bars 57–64, second time", if they are known

    @property
    def tempo_text(self) -> str:
        if self.bpm is None or self.beat is None:
            return describe_tempo(self.tempo_ratio, self.tempo_is_sure)
        return f"{'' if self.tempo_is_sure else 'about '}{metronome_mark(self.bpm, self.beat)}"


@dataclass(frozen=True, eq=False)
class SearchResult:
    query: Passage
    hits: list[Hit]
    corpus: Corpus
    curves: Curves
    chance: ChanceLevel
    method: Method  # the one that ran, so never "auto"
    variants: Floats  # the query's frames in each key
    compared: Passage  # the query without silence at its ends
    weakness: str = ""  # what about the query makes matches hard to tell from chance, and what would help
    notes: "NoteQuery | None" = None  # in a search by notes, where `query` is their sound at `pace`
    pace: float = 1.0  # times the marked durations
    far_matches: tuple["Match", ...] = ()  # see `far_tempi`
    sung: "PitchCurve | None" = None  # of `compared`, in a search for its tune

    @property
    def recordings(self) -> list[Recording]:
        return self.corpus.recordings

    @cached_property
    def ranks(self) -> dict[Hit, int]:
        """From 1, without the query's own passage."""
        return {hit: rank for rank, hit in enumerate((hit for hit in self.hits if not hit.is_query), 1)}

    @property
    def clear_hits(self) -> list[Hit]:
        """Without the query's own passage."""
        return [hit for hit in self.hits if hit.verdict == "clear" and not hit.is_query]

    @property
    def curve_rate(self) -> float:
        return self.corpus.archive.rate

    def counterpart(self, hit: Hit | None) -> Hit | None:
        """The same passage as a hit of another search, which is the query's own only if that one was."""
        alike = (
            each
            for each in self.hits
            if hit
            and (each.file, each.is_query) == (hit.file, hit.is_query)
            and abs(each.end - hit.end) < (hit.end - hit.start) / 4
        )
        return next(alike, None)

    def recording_of(self, hit: Passage) -> Recording:
        return self.recordings[self.corpus.number_of[hit.file]]


@dataclass(frozen=True, eq=False)
class Alignment:
    """Which moment of a hit answers to which of the query."""

    query_times: Doubles  # an even grid from the query's start to its end
    hit_times: Doubles  # strictly increasing; through silence at the query's ends they go on at the mean tempo
    shared_attacks: Doubles  # query times at which both start a note; between them the alignment only guesses
