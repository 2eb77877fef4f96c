"""How far a place is ahead of the best that luck offers: 1 is just clear, and 0 just possible.

Luck is that of wrong places for queries from the OpenScore Lieder and String Quartets and the Hauptstimme corpus, in
seven hours. It does not depend on the other places, so a verdict holds however many hits there are.
"""

import math
from typing import NamedTuple

from mirviewer.score.searching.confirming import Confirmation

CLEAR = 1.0

_FAST_SECONDS = 0.2  # notes that are shorter than two frames are found in much
_ACCOMPANIED, _PER_BARENESS = 0.63, 18  # a bare line gains, and an accompanied one loses nothing
_TELLING_SECONDS, _TELLING_SUBSTANCE = 3, 5  # less is bare by luck
_AMPLE_SUBSTANCE = 6.5  # more tells by itself, and a bare run resembles any other in its key
_MEASURED_HOURS, _LEAST_HOURS, _MOST_SUBSTANCE = 7, 0.5, 200


class Weights(NamedTuple):
    lead: float
    fit: float
    backwards: float
    unevenness: float
    haste: float
    luck: float  # of a single note
    luck_per_substance: float  # less, for its logarithm


OF_LINE = Weights(1.15, 2, 1.5, 4, 1, 7.85, 1.12)
OF_CHORDS = Weights(0.25, 9, 5, 2, 0.5, 10.4, 1.05)


class Judge(NamedTuple):
    weights: Weights
    usual_seconds: float  # from a note of the query to the next
    substance: float  # about how many notes tell it from other music
    seconds_searched: float

    def merit(self, found: Confirmation, lead: float, bareness: float = 0) -> float:
        own = self.weights
        haste = max(0.0, math.log(_FAST_SECONDS / max(self.usual_seconds * found.pace, 0.03)))
        gain = own.lead * lead + own.fit * found.fit
        need = min(self.substance / _TELLING_SUBSTANCE, _AMPLE_SUBSTANCE / self.substance, 1) ** 2
        brevity = min(1, (found.end - found.start) / _TELLING_SECONDS)
        gain += _PER_BARENESS * need * brevity * max(0.0, bareness - _ACCOMPANIED)
        loss = own.backwards * found.backwards + own.unevenness * found.unevenness + own.haste * haste
        luck = own.luck - own.luck_per_substance * math.log(min(self.substance, _MOST_SUBSTANCE))
        return gain - loss - luck - math.log(max(self.seconds_searched / 3600, _LEAST_HOURS) / _MEASURED_HOURS) / 4
