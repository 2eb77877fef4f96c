"""What a plug-in has found, on its way out of the child process."""

from typing import NamedTuple

from mirviewer.common.arrays import Floats


class Event(NamedTuple):
    start: float
    duration: float
    label: str
    values: Floats
