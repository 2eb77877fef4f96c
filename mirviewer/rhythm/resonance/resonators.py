"""The impulse response that rings at one period (section 2.5)."""

import numpy as np

from mirviewer.common.arrays import Doubles

_SHARPNESS = 5  # towards 0 the humps become a cosine, towards infinity spikes


def resonator(period: float, cycles: int) -> Doubles:
    """`cycles` whole humps, `period` frames apart, that sum to 1. Half humps at the ends would bias the tempo."""
    reach = int(cycles * period / 2)
    phases = 2 * np.pi * (np.arange(-reach, reach + 1) / period + (cycles - 1) / 2)
    response: Doubles = humps(phases) / humps(phases).sum()
    return response


def humps(phases: Doubles) -> Doubles:
    """1 at every whole turn, and nearly 0 between (Eq. 2.18)."""
    return np.asarray(1 + np.tanh(_SHARPNESS * (np.cos(phases) - 1)))
