"""Note names and key signatures."""

STEPS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
FIFTHS = "FCGDAEB"


def midi_number(step: str, alteration: int, octave: int) -> int:
    return 12 * (octave + 1) + STEPS[step] + alteration


def key_signature(sharps: int) -> dict[str, int]:
    """The alteration of each step; flats count as negative sharps."""
    return {step: (sharps + 6 - index) // 7 for index, step in enumerate(FIFTHS)}
