"""The demo collection: which piece is played by which instruments, how fast and in what key."""

from dataclasses import dataclass

import scores
from performance import Interpretation, Part

PIANO, HARPSICHORD, GUITAR, HARP, STRINGS, BASSOON, CLARINET, FLUTE = 0, 6, 24, 46, 48, 70, 71, 73
OBOE = 68
DRUM_KIT = None


@dataclass(frozen=True)
class Recording:
    file_name: str
    title: str
    composer: str
    interpretation: Interpretation


_PETZOLD = "Christian Petzold"
_BACH = "Johann Sebastian Bach"
_FIRST_STRAIN = (scores.MINUET_BARS_1_TO_8, scores.MINUET_BARS_9_TO_16)
_SECOND_STRAIN = (scores.MINUET_BARS_17_TO_24, scores.MINUET_BARS_25_TO_32)

# These bars make the query because nothing else in the minuet resembles them; bars 1-8 nearly repeat as 9-16.
QUERY_PHRASE = scores.MINUET_BARS_17_TO_24
QUERY_RECORDING = Recording(
    "minuet-piano.ogg",
    "Minuet in G, piano",
    _PETZOLD,
    Interpretation(
        (*_FIRST_STRAIN, *_SECOND_STRAIN),
        (Part("melody", PIANO, 76, ornaments=True), Part("chords", PIANO, 56), Part("bass", PIANO, 64, legato=0.92)),
        quarters_per_minute=120,
    ),
)

RECORDINGS = (
    QUERY_RECORDING,
    Recording(
        "minuet-strings.ogg",
        "Minuet in G, strings",
        _PETZOLD,
        Interpretation(
            (scores.MINUET_BARS_9_TO_16, *_SECOND_STRAIN),
            (
                Part("melody", STRINGS, 96, pan=-0.35),
                Part("middle", STRINGS, 72, pan=0.1),
                Part("bass", STRINGS, 80, pan=0.35, octave=-1),
            ),
            quarters_per_minute=94,
            transposition=2,
        ),
    ),
    Recording(
        "minuet-winds.ogg",
        "Minuet in G, winds",
        _PETZOLD,
        Interpretation(
            (*_FIRST_STRAIN, *_SECOND_STRAIN),
            (
                Part("melody", FLUTE, 88, pan=-0.3, legato=0.92),
                Part("middle", CLARINET, 64, pan=0.05, legato=0.9),
                Part("bass", BASSOON, 76, pan=0.3, octave=-1, legato=0.82),
            ),
            quarters_per_minute=138,
            transposition=5,
            final_hold_seconds=0.6,
        ),
    ),
    Recording(
        "minuet-harpsichord.ogg",
        "Minuet in G, harpsichord",
        _PETZOLD,
        Interpretation(
            (scores.MINUET_BARS_9_TO_16, *_SECOND_STRAIN, *_SECOND_STRAIN),
            (
                Part("melody", HARPSICHORD, 88, pan=0.15, legato=0.9, ornaments=True),
                Part("chords", HARPSICHORD, 76, roll_seconds=0.03),
                Part("bass", HARPSICHORD, 82, pan=-0.15, legato=0.8),
            ),
            quarters_per_minute=158,
            tuning_hz=430,
            dynamic_range=0,  # a harpsichord cannot swell
        ),
    ),
    Recording(
        "minuet-guitars.ogg",
        "Minuet in G, two guitars",
        _PETZOLD,
        Interpretation(
            (scores.MINUET_INTRODUCTION, scores.MINUET_BARS_9_TO_16, *_SECOND_STRAIN),
            (
                Part("melody", GUITAR, 88, pan=0.25, legato=1.0),
                Part("chords", GUITAR, 62, pan=-0.25, roll_seconds=0.03),
                Part("bass", GUITAR, 64, pan=-0.25, legato=1.0),
            ),
            quarters_per_minute=108,
            transposition=-3,
            rubato=0.07,
        ),
    ),
    Recording(
        "prelude-piano.ogg",
        "Prelude in C, piano",
        _BACH,
        Interpretation(
            scores.PRELUDE,
            (
                Part("figure", PIANO, 62, ring_quarters=2, roll_seconds=0.03),
                Part("tenor", PIANO, 58),
                Part("bass", PIANO, 62),
            ),
            quarters_per_minute=68,
            final_hold_seconds=0,
        ),
    ),
    Recording(
        "prelude-harp.ogg",
        "Prelude in C, harp",
        _BACH,
        Interpretation(
            scores.PRELUDE,
            (
                Part("figure", HARP, 76, pan=0.15, ring_quarters=2, roll_seconds=0.06),
                Part("tenor", HARP, 72),
                Part("bass", HARP, 78, pan=-0.15),
            ),
            quarters_per_minute=84,
            transposition=-2,
            final_hold_seconds=0,
        ),
    ),
    Recording(
        "rock-groove.ogg",
        "Rock groove, drums",
        "Traditional",
        Interpretation(
            scores.GROOVE,
            (
                Part("cymbals", DRUM_KIT, 84),
                Part("drums", DRUM_KIT, 100),
                Part("ghost_notes", DRUM_KIT, 48),
                Part("kick", DRUM_KIT, 104),
            ),
            quarters_per_minute=100,
            rubato=0,
            ritardando=0,
            dynamic_range=4,
            timing_error_seconds=0.003,
        ),
    ),
    Recording(
        "gymnopedie.ogg",
        "Gymnopédie No. 1",
        "Erik Satie",
        Interpretation(
            scores.GYMNOPEDIE,
            (
                Part("melody", PIANO, 68, ring_quarters=1),
                Part("chords", PIANO, 48, ring_quarters=3, roll_seconds=0.006),
                Part("bass", PIANO, 52, ring_quarters=3),
            ),
            quarters_per_minute=72,
            rubato=0.04,
            ritardando=0.2,
            dynamic_range=8,
        ),
    ),
    Recording(
        "greensleeves.ogg",
        "Greensleeves",
        "Traditional",
        Interpretation(
            scores.GREENSLEEVES,
            (
                Part("melody", FLUTE, 80, pan=-0.2),
                Part("accompaniment", HARP, 72, pan=0.25, ring_quarters=1.5, roll_seconds=0.06),
            ),
            quarters_per_minute=81,
            final_hold_seconds=0,
        ),
    ),
    Recording(
        "greensleeves-oboe.ogg",
        "Greensleeves, oboe",
        "Traditional",
        Interpretation(
            scores.GREENSLEEVES,
            (
                Part("melody", OBOE, 92, pan=-0.2, vibrato=(5.5, 30), leanings=((8, 18),)),  # G♯, the leading note
                Part("accompaniment", HARP, 62, pan=0.25, ring_quarters=1.5, roll_seconds=0.06),
            ),
            quarters_per_minute=70,
            rubato=0.08,
        ),
    ),
    Recording(
        "entertainer.ogg",
        "The Entertainer",
        "Scott Joplin",
        Interpretation(
            scores.ENTERTAINER,
            (Part("right", PIANO, 82, legato=0.92), Part("left", PIANO, 68, legato=0.7)),
            quarters_per_minute=76,
            rubato=0.01,
            ritardando=0.15,
            timing_error_seconds=0.005,
            final_hold_seconds=0.3,
        ),
    ),
)
