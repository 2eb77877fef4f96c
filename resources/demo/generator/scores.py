"""The notes of the demo pieces, phrase by phrase. See notation.py for how to read them."""

from notation import Phrase, parse_phrase

# Petzold, Minuet in G, BWV Anh. 114. "melody", "bass" and "chords" make up the keyboard original.
# "middle" is an added third part for ensembles, written against the bass played an octave lower.

MINUET_BARS_1_TO_8 = parse_phrase(
    "3/4",
    melody="""D5:4 G4:8 A4 B4 C5 | D5:4 G4 G4 | E5 C5^B4:8 D5 E5 F#5 | G5:4 G4 G4 |
              C5^B4 D5:8 C5 B4 A4 | B4:4 C5:8 B4 A4 G4 | F#4:4 G4:8 A4 B4 G4 | B4:4 A4:2""",
    middle="B3:4 D4 F#4 | G4 D4:2 | G4:4 E4 A4 | G4 D4:2 | E4:2 F#4:4 | G4 D4 B3 | A3 D4:2 | G4:4 F#4:2",
    chords="B3+D4:2 r:4 | r:2. | r | r | r | r | r | r",
    bass="G3:2 A3:4 | B3:2. | C4 | B3 | A3 | G3 | D4:4 B3 G3 | D4 D3:8 C4 B3 A3",
)
MINUET_BARS_9_TO_16 = parse_phrase(
    "3/4",
    melody="""D5:4 G4:8 A4 B4 C5 | D5:4 G4 G4 | E5 C5^B4:8 D5 E5 F#5 | G5:4 G4 G4 |
              C5^B4 D5:8 C5 B4 A4 | B4:4 C5:8 B4 A4 G4 | A4:4 B4:8 A4 G4 F#4 | G4:2.""",
    middle="G4:4 D4 F#4 | G4 D4 B3 | C4 E4 A4 | G4 E4:8 D4 C4 B3 | E4:2 D4:4 | D4:2. | E4:4 D4:4. C4:8 | B3:2.",
    bass="B3:2 A3:4 | G3 B3 G3 | C4:2. | B3:4 C4:8 B3 A3 G3 | A3:2 F#3:4 | G3:2 B3:4 | C4 D4 D3 | G3:2 G2:4",
)
MINUET_BARS_17_TO_24 = parse_phrase(
    "3/4",
    melody="""B5:4 G5:8 A5 B5 G5 | A5:4 D5:8 E5 F#5 D5 | G5:4 E5:8 F#5 G5 D5 | C#5:4 B4:8 C#5 A4:4 |
              A4:8 B4 C#5 D5 E5 F#5 | G5:4 F#5 E5 | F#5 A4 C#5 | D5:2.""",
    middle="D5:4 B4:2 | D5:4 A4:2 | B4:2 G4:4 | E4:2. | C#4:4 E4 A4 | G4 A4:2 | A4:4 D4 E4:8 G4 | F#4:2.",
    bass="G3:2. | F#3 | E3:4 G3 E3 | A3:2 A2:4 | A3:2. | B3:4 D4 C#4 | D4 F#3 A3 | D4 D3 C4",
)
MINUET_BARS_25_TO_32 = parse_phrase(
    "3/4",
    melody="""D5:4 G4:8 F#4 G4:4 | E5 G4:8 F#4 G4:4 | D5 C5 B4 | A4:8 G4 F#4 G4 A4:4 |
              D4:8 E4 F#4 G4 A4 B4 | C5:4 B4^C5 A4 | B4:8 D5 G4:4 F#4 | G4:2.""",
    middle="""G4:4 D4:2 | G4:4 E4:2 | G4:4 F#4 G4 | F#4:8 E4 D4 E4 F#4:4 |
              r D4 F#4 | G4:2 D4:4 | D4:2 C4:4 | B3:2.""",
    chords="r:4 D4:2 | r:4 E4:2 | r:2. | r | r:4 r F#3 | r:2. | r | B3+D4",
    bass="B3:2 B3:4 | C4:2 C4:4 | B3 A3 G3 | D4:2 r:4 | D3:2. | E3:4 G3 F#3 | G3 B2 D3 | G3 D3 G2",
)
# Not Petzold's: broken chords over I, vi, ii6 and V, which move the tune away from the start of a recording.
MINUET_INTRODUCTION = parse_phrase(
    "3/4",
    melody="r:8 D4 G4 B4 G4 D4 | r E4 G4 B4 G4 E4 | r E4 A4 C5 A4 E4 | r D4 F#4 A4 C5:4",
    bass="G3:2. | E3 | C3 | D3",
)


def _prelude_phrase(*chords: str, closing_chord: str | None = None) -> Phrase:
    """Break each five-note chord into the one figure that fills every bar of the prelude."""
    bars = []
    for chord in chords:
        bass, tenor, *upper = chord.split()
        half_bar = (f"{bass}:2", f"r:16 {tenor}:8.~ {tenor}:4", f"r:8 {upper[0]}:16 {' '.join(upper[1:] + upper)}")
        bars.append([f"{half} {half}" for half in half_bar])
    if closing_chord:
        bass, tenor, *upper = closing_chord.split()
        bars.append([f"{bass}:1", f"{tenor}:1", f"{'+'.join(upper)}:1"])
    bass_line, tenor_line, figure = (" | ".join(voice) for voice in zip(*bars, strict=True))
    return parse_phrase("4/4", figure=figure, tenor=tenor_line, bass=bass_line)


# Bach, Prelude in C, BWV 846, up to the cadence in G at bar 11, which is held as a chord.
PRELUDE = (
    _prelude_phrase("C4 E4 G4 C5 E5", "C4 D4 A4 D5 F5", "B3 D4 G4 D5 F5", "C4 E4 G4 C5 E5"),
    _prelude_phrase(
        "C4 E4 A4 E5 A5",
        "C4 D4 F#4 A4 D5",
        "B3 D4 G4 D5 G5",
        "B3 C4 E4 G4 C5",
        "A3 C4 E4 G4 C5",
        "D3 A3 D4 F#4 C5",
        closing_chord="G3 B3 D4 G4 B4",
    ),
)


def _gymnopedie_phrase(melody: str) -> Phrase:
    """Put four bars of melody over the two chords that rock back and forth beneath it."""
    return parse_phrase(
        "3/4",
        melody=melody,
        chords=" | ".join(["r:4 B3+D4+F#4:2", "r:4 A3+C#4+F#4:2"] * 2),
        bass="G2:2. | D2 | G2 | D2",
    )


# Satie, Gymnopédie No. 1, bars 1 to 12.
GYMNOPEDIE = (
    _gymnopedie_phrase("r:2. | r | r | r"),
    _gymnopedie_phrase("r:4 F#5 A5 | G5 F#5 C#5 | B4 C#5 D5 | A4:2."),
    _gymnopedie_phrase("F#4:2.~ | F#4~ | F#4~ | F#4"),
)

# Greensleeves, verse and refrain, with an added accompaniment and one bar of introduction.
_ON_A = "A2:8 E3 A3 C4 A3 E3"
_ON_C = "C3:8 G3 C4 E4 C4 G3"
_ON_E = "E2:8 B2 E3 G#3 E3 B2"
_ON_F = "F2:8 C3 F3 A3 F3 C3"
_ON_G = "G2:8 D3 G3 B3 G3 D3"
_CADENCE = "A2:8 E3 A3 E2 B2 E3"
GREENSLEEVES = (
    parse_phrase("6/8", melody="r:4. r:4 A4:8", accompaniment=_ON_A),
    parse_phrase(
        "6/8",
        melody="""C5:4 D5:8 E5:8. F5:16 E5:8 | D5:4 B4:8 G4:8. A4:16 B4:8 |
                  C5:4 A4:8 A4:8. G#4:16 A4:8 | B4:4 G#4:8 E4:4 A4:8 |
                  C5:4 D5:8 E5:8. F5:16 E5:8 | D5:4 B4:8 G4:8. A4:16 B4:8 |
                  C5:8. B4:16 A4:8 G#4:8. F#4:16 G#4:8 | A4:4. A4:4 r:8""",
        accompaniment=" | ".join([_ON_A, _ON_G, _ON_F, _ON_E, _ON_A, _ON_G, _CADENCE, _ON_A]),
    ),
    parse_phrase(
        "6/8",
        melody="""G5:4. G5:8. F#5:16 E5:8 | D5:4 B4:8 G4:8. A4:16 B4:8 |
                  C5:4 A4:8 A4:8. G#4:16 A4:8 | B4:4 G#4:8 E4:4 r:8 |
                  G5:4. G5:8. F#5:16 E5:8 | D5:4 B4:8 G4:8. A4:16 B4:8 |
                  C5:8. B4:16 A4:8 G#4:8. F#4:16 G#4:8 | A4:2.""",
        accompaniment=" | ".join([_ON_C, _ON_G, _ON_F, _ON_E, _ON_C, _ON_G, _CADENCE, "A2+E3+A3+C4:2."]),
    ),
)

# Joplin, The Entertainer: the introduction and the first strain.
_RAG_CALL = "E4:16 C5:8 E4:16 C5:8 E4:16 C5~"
_RAG_LEAD_IN = "C5:4~ C5:16 C5+E5+C6 D5+F5+D6 D#5+F#5+D#6"
_RAG_ANSWER = "E5+G5+E6:16 C5+E5+C6 D5+F5+D6 E5+G5+E6:8 B4+D5+B5:16 D5+F5+D6:8"
_RAG_OCTAVES = "E5+E6:16 C5+C6 D5+D6 E5+E6:8 C5+C6:16 D5+D6 C5+C6"
_STRIDE_ON_C = "C3:8 E3+G3+C4 G2+G3 G3+Bb3+C4"
_STRIDE_OPENING = f"{_STRIDE_ON_C} | F2+F3 A3+C4 E2+E3 G3+C4 | G2 E3+G3+C4 G2 F3+G3+B3"
ENTERTAINER = (
    parse_phrase(
        "2/4",
        right="""D6:16 E6 C6 A5:8 B5:16 G5:8 | D5:16 E5 C5 A4:8 B4:16 G4:8 |
                 D4:16 E4 C4 A3:8 B3:16 A3 Ab3 | G3:8 r G4+B4+D5+G5 D4:16 D#4""",
        left="""D5:16 E5 C5 A4:8 B4:16 G4:8 | D4:16 E4 C4 A3:8 B3:16 G3:8 |
                D3:16 E3 C3 A2:8 B2:16 A2 Ab2 | G2:8 r G1+G2 G3+B3""",
    ),
    parse_phrase(
        "2/4",
        right=f"""{_RAG_CALL} | {_RAG_LEAD_IN} | {_RAG_ANSWER} | C5+E5+C6:4. D4:16 D#4 |
                  {_RAG_CALL} | C5:4. A4+C5+A5:16 G4+C5+G5 |
                  F#4+C5+F#5 A4+A5 C5+C6 E5+E6:8 D5+D6:16 C5+C6 A4+A5 | D5+F5+D6:4. D4:16 D#4""",
        left=f"""{_STRIDE_OPENING} | C3 E3+G3+C4 E3+G3+C4 G3+B3 |
                 {_STRIDE_ON_C} | F2+F3 A3+C4 E2+E3 Eb2+Eb3 |
                 D2+D3 D3+F#3+A3+C4 D3 F#3+A3+C4 | G3+B3 G2+G3 A2+A3 B2+B3""",
    ),
    parse_phrase(
        "2/4",
        right=f"""{_RAG_CALL} | {_RAG_LEAD_IN} | {_RAG_ANSWER} | C5+E5+C6:4. C5+C6:16 D5+D6 |
                  {_RAG_OCTAVES} | {_RAG_OCTAVES} | {_RAG_ANSWER} | C5+E5+C6:2""",
        left=f"""{_STRIDE_OPENING} | C3 E3+G3+C4 G3+C4+E4 r |
                 C3+C4 G3+C4+E4 Bb2+Bb3 G3+C4+E4 | A2+A3 A3+C4+F4 Ab2+Ab3 Ab3+C4+F4 |
                 G2+G3 G3+C4+E4 G2 G3+B3 | C3+G3+C4 G2+G3 C2+C3:4""",
    ),
)


def _groove_phrase(snare_fill: str) -> Phrase:
    """Three and a half bars of a rock beat, then a fill of two beats."""
    return parse_phrase(
        "4/4",
        cymbals="""crash:4 hat:8 hat hat hat hat hat | hat hat hat hat hat hat hat open |
                   hat hat hat hat hat hat hat hat | hat hat hat hat r:2""",
        drums=f"r:4 snare r snare | r snare r snare | r snare r snare | r snare {snare_fill}",
        ghost_notes="r:1 | r:4. r:16 snare r:2 | r:2. r:8. snare:16 | r:1",
        kick="kick:2 kick:8 kick:4. | kick:2 kick:4. kick:8 | kick:4. kick:8 kick:2 | kick:2 kick:2",
    )


GROOVE = (
    _groove_phrase("r:4 snare:8 snare"),
    _groove_phrase("snare:16 snare snare:8 high low"),
    _groove_phrase("snare:16 snare high high low low floor floor"),
    parse_phrase("4/4", cymbals="crash:1", kick="kick:1"),
)
