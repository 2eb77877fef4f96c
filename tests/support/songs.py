"""Songs whose form is known."""

import numpy as np

from tests.support.music import music

ORDER = "ABABCB"


def song(order=ORDER, *, tempo=1.0, shifts=None):
    """With the times of its borders."""
    parts = [
        music(100 + ord(letter), chords=24, tempo=tempo, shift=(shifts or {}).get(number, 0))
        for number, letter in enumerate(order)
    ]
    return np.concatenate(parts), np.cumsum([0, *map(len, parts)]) / 22050
