"""The key of the whole, from its cadences and from the notes that it dwells on."""

from collections.abc import Sequence

import numpy as np

from mirviewer.common.arrays import Doubles
from mirviewer.harmony.centres import Dwelling
from mirviewer.harmony.chords import KEYS, Key
from mirviewer.harmony.keys import mean_fits
from mirviewer.harmony.network import softmax
from mirviewer.harmony.results import KeySpan

_OPENING_SECONDS, _OPENING_SHARE = 20.0, 0.25
_DWELLING_WEIGHT = 5.0  # against the cadences' 1
_STEADY_SHARE, _ROVING_SHARE = 0.15, 0.3  # of the time, outside the commonest key
_SHORTEST_FORM_SECONDS = 100.0  # in an excerpt, a few bars in another key are mostly a misread riff
_SHARPNESS, _TELLING_SECONDS = 7.8, 8.0  # more music does not make a real recording's key any surer


def overall_keys(fits: Doubles, keys: Sequence[KeySpan], dwelling: Dwelling) -> list[tuple[Key, float]]:
    """All keys with their chances, the best first; none if no passage has a key."""
    if not any(each.key for each in keys):
        return []
    # A piece that modulates dwells on its dominant, so only its cadences count.
    total, away = _seconds_in_all_and_away(keys)
    steadiness = float(np.interp(away / max(total, _SHORTEST_FORM_SECONDS), (_STEADY_SHARE, _ROVING_SHARE), (1, 0)))
    weight = _DWELLING_WEIGHT * steadiness
    mean = (mean_fits(telling_fits(fits, keys)) + weight * dwelling.fits()) / (1 + weight)
    shares = softmax(_SHARPNESS * mean * np.sqrt(min(fits[-1, -1] / _TELLING_SECONDS, 1)))
    place = int(shares.argmax())
    best, parallel = KEYS[place], KEYS.index(Key(KEYS[place].tonic, not KEYS[place].is_minor))
    moved = steadiness * dwelling.doubt_of_mode(best) * (shares[place] - shares[parallel])
    shares[[place, parallel]] += -moved, moved
    others = (each for each in np.argsort(-shares) if each != place)
    return [(KEYS[each], float(shares[each])) for each in (place, *others)]


def telling_fits(fits: Doubles, keys: Sequence[KeySpan]) -> Doubles:
    """As a row of `fits`. A piece is named after the key that it sets out from, though it may stay longer in others."""
    whole, opening = fits[-1], fits[min(int(np.searchsorted(fits[:, -1], _OPENING_SECONDS)), len(fits) - 1)]
    total, away = _seconds_in_all_and_away(keys)
    weight = min(away / total, _OPENING_SHARE)
    return np.asarray((1 - weight) * whole / whole[-1] + weight * opening / opening[-1])


def _seconds_in_all_and_away(keys: Sequence[KeySpan]) -> tuple[float, float]:
    """In any key, and outside the commonest."""
    lengths = [sum(each.end - each.start for each in keys if each.key == key) for key in KEYS]
    return sum(lengths), sum(lengths) - max(lengths)
