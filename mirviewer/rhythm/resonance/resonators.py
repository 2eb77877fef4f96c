"""The impulse response that rings at one period (section 2.5)."""

import numpy as np

from mirviewer.arrays import Doubles

_SHARPNESS = 5  # towards 0 the humps become a cosine, towards infinity spikes


def resonator(period: float, cycles: int) -> Doubles:
    """`cycles` whole humps, `period` frames apart, that sum to 1. Half humps at the ends would bias the tempo."""
    reach = int(cycles * period / 2)
    phases = 2 * np.pi * (np.arange(-reach, reach + 1) / period + (cycles - 1) / 2)
    humps = 1 + np.tanh(_SHARPNESS * (np.cos(phases) - 1))
    response: Doubles = humps / humps.sum()
    return response
