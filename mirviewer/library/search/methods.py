"""The ways to search, by name."""

from typing import Literal, TypeAlias

Method: TypeAlias = Literal["auto", "exact", "scan", "index"]
Codebook: TypeAlias = Literal["notes", "trained"]

METHODS: dict[Method, str] = {
    "auto": "the fastest way that keeps the quality",
    "exact": "compare every moment",
    "scan": "a coarse pass over everything, then the best places exactly",
    "index": "look up an inverted index of codewords, then the best places exactly",
}
CODEBOOKS: dict[Codebook, str] = {
    "notes": "793 chords of one to four notes",
    "trained": "200 vectors trained on the recordings",
}
