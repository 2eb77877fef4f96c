"""A plug-in's values as shades, though nothing is known of their range."""

from dataclasses import dataclass

import numpy as np

from mirviewer.features.feature import Feature
from mirviewer.gui.plots.picture import Picture

_SAMPLED_COLUMNS, _COLUMNS_AT_ONCE = 2000, 1024
_DECADES = 7
_WIDE_RANGE = 100  # times the median; on a linear scale such a picture would be nearly black


@dataclass(frozen=True, eq=False)
class Shaded:
    picture: Picture
    limits: tuple[float, float]  # the values of the first and the last shade
    is_logarithmic: bool


def shadings(feature: Feature) -> dict[str, Shaded]:
    """By scale: linear, logarithmic and automatic. A few extreme values do not set the limits."""
    sample = feature.values[:, :: 1 + feature.values.shape[1] // _SAMPLED_COLUMNS]
    low, high = np.percentile(sample, [0.1, 99.9]).tolist()
    if high <= low:
        low, high = float(sample.min()), float(sample.max())
    linear = _shaded(feature, (low, high if high > low else low + 1), False)
    if high <= 0:
        return {"linear": linear, "logarithmic": linear, "automatic": linear}
    faint, usual = np.percentile(sample[sample > 0], [5, 50]).tolist()
    logarithmic = _shaded(feature, (min(max(faint, high / 10**_DECADES), high / 10), high), True)
    is_wide = low >= 0 and high > _WIDE_RANGE * usual
    return {"linear": linear, "logarithmic": logarithmic, "automatic": logarithmic if is_wide else linear}


def _shaded(feature: Feature, limits: tuple[float, float], is_logarithmic: bool) -> Shaded:
    cells, warp = np.empty_like(feature.values, np.uint8, order="C"), np.log if is_logarithmic else np.positive
    low, high = warp(limits)
    for first in range(0, cells.shape[1], _COLUMNS_AT_ONCE):
        values = feature.values[:, first : first + _COLUMNS_AT_ONCE].astype(float).clip(*limits)
        cells[:, first : first + _COLUMNS_AT_ONCE] = np.rint(255 * (warp(values) - low) / (high - low))
    return Shaded(Picture(cells, -0.5 / feature.rate, feature.rate, (-0.5, len(cells) - 0.5)), limits, is_logarithmic)
