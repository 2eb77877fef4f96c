"""The demo's scores: which voices stand on which staff, and the signs around them."""

from collections.abc import Sequence
from dataclasses import dataclass

import scores
from notation import Phrase


@dataclass(frozen=True)
class Staff:
    clef: str  # "G" or "F"
    voices: Sequence[str]  # one or two, the upper first


@dataclass(frozen=True)
class Section:
    """Ends with a double bar line or a repeat sign."""

    phrases: Sequence[Phrase]
    is_repeated: bool = False


@dataclass(frozen=True)
class Edition:
    file_name: str  # the start of its recordings' names, by which they find it
    title: str
    composer: str
    sharps: int
    meter: tuple[int, int]
    tempo_words: str
    quarters_per_minute: int
    instruments: dict[str, Sequence[Staff]]
    sections: Sequence[Section]
    mode: str = "major"


EDITIONS = (
    Edition(
        "minuet.musicxml",
        "Minuet in G, BWV Anh. 114",
        "Christian Petzold",
        sharps=1,
        meter=(3, 4),
        tempo_words="Tempo di minuetto",
        quarters_per_minute=120,
        instruments={"Keyboard": (Staff("G", ["melody"]), Staff("F", ["chords", "bass"]))},
        sections=(
            Section((scores.MINUET_BARS_1_TO_8, scores.MINUET_BARS_9_TO_16), is_repeated=True),
            Section((scores.MINUET_BARS_17_TO_24, scores.MINUET_BARS_25_TO_32), is_repeated=True),
        ),
    ),
    Edition(
        "prelude.musicxml",
        "Prelude in C, BWV 846 (opening)",
        "Johann Sebastian Bach",
        sharps=0,
        meter=(4, 4),
        tempo_words="Andante",
        quarters_per_minute=72,
        instruments={"Keyboard": (Staff("G", ["figure"]), Staff("F", ["tenor", "bass"]))},
        sections=(Section(scores.PRELUDE),),
    ),
    Edition(
        "gymnopedie.musicxml",
        "Gymnopédie No. 1 (opening)",
        "Erik Satie",
        sharps=2,
        meter=(3, 4),
        tempo_words="Lent et douloureux",
        quarters_per_minute=72,
        instruments={"Piano": (Staff("G", ["melody", "chords"]), Staff("F", ["bass"]))},
        sections=(Section(scores.GYMNOPEDIE),),
    ),
    Edition(
        "greensleeves.musicxml",
        "Greensleeves",
        "Traditional",
        sharps=0,
        mode="minor",
        meter=(6, 8),
        tempo_words="Andante",
        quarters_per_minute=81,
        instruments={"Flute": (Staff("G", ["melody"]),), "Harp": (Staff("F", ["accompaniment"]),)},
        sections=(Section(scores.GREENSLEEVES[:2]), Section(scores.GREENSLEEVES[2:])),
    ),
    Edition(
        "entertainer.musicxml",
        "The Entertainer (opening)",
        "Scott Joplin",
        sharps=0,
        meter=(2, 4),
        tempo_words="Not fast",
        quarters_per_minute=76,
        instruments={"Piano": (Staff("G", ["right"]), Staff("F", ["left"]))},
        sections=(Section(scores.ENTERTAINER[:1]), Section(scores.ENTERTAINER[1:])),
    ),
)
