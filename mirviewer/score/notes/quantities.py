"""What notes are coloured and compared by."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mirviewer.common.arrays import Doubles
from mirviewer.score.notes.measurements import Doubt
from mirviewer.score.notes.performed import PerformedNotes


class Quantity(NamedTuple):
    title: str
    unit: str
    meaning: str
    values: Callable[[PerformedNotes], Doubles]
    decimals: int = 0
    is_signed: bool = True
    poles: tuple[str, str] | None = None  # the words for its two sides, if notes can be coloured by it
    reach: float = 0  # to either side, the least at which the colours end

    @property
    def neutral(self) -> float | None:
        return 0 if self.is_signed else 100 if self.unit == "%" else None

    def are_doubtful(self, notes: PerformedNotes) -> NDArray[np.bool_]:
        """An onset that the user has set is sure, and one that is unclear says nothing against the pitch."""
        is_of_time = self.unit in ("ms", "s", "%")
        return (notes.doubts > 0) & ~notes.is_corrected if is_of_time else notes.doubts > Doubt.UNCLEAR_ONSET

    def text(self, value: float) -> str:
        number = round(value, self.decimals) + 0.0
        return f"{number:{'+' * (self.is_signed and bool(number))}.{self.decimals}f}".replace("-", "−")

    def described(self, value: float) -> str:
        return f"{self.text(value)} {self.unit}"


QUANTITIES = {
    "timing": Quantity(
        "Timing",
        "ms",
        "After the time that a steady tempo through the bar on either side would give it",
        lambda notes: 1000 * notes.timing,
        poles=("early", "late"),
        reach=50,
    ),
    "lead": Quantity(
        "Lead over the bass", "ms", "Before the lowest note that is written with it", lambda notes: 1000 * notes.lead
    ),
    "interval": Quantity(
        "Time to the next note", "s", "From its onset to the next", lambda notes: notes.interval, 2, is_signed=False
    ),
    "duration": Quantity(
        "Duration", "s", "Until its sound falls away", lambda notes: notes.ends - notes.starts, 2, is_signed=False
    ),
    "length": Quantity(
        "Length",
        "%",
        "The time to the next note, against its written value at the surrounding tempo",
        lambda notes: notes.length,
        is_signed=False,
    ),
    "loudness": Quantity(
        "Loudness",
        "dB",
        "Its level, against the median note of the recording",
        lambda notes: notes.loudness,
        poles=("soft", "loud"),
        reach=12,
    ),
    "intonation": Quantity(
        "Intonation",
        "cents",
        "From equal temperament at the recording's own tuning",
        lambda notes: notes.intonation,
        poles=("flat", "sharp"),
        reach=25,
    ),
    "vibrato_hz": Quantity(
        "Vibrato rate", "Hz", "Swings a second", lambda notes: notes.measured.vibrato_hz, 1, is_signed=False
    ),
    "vibrato_cents": Quantity(
        "Vibrato width",
        "cents",
        "To either side of its mean pitch",
        lambda notes: notes.measured.vibrato_cents,
        is_signed=False,
    ),
}
