"""How long work reports progress and is cancelled."""

from collections.abc import Callable
from typing import TypeAlias

# Called between blocks with the share done, 0..1. It cancels the work by raising `Cancelled`.
Progress: TypeAlias = Callable[[float], None]


class Cancelled(Exception):
    pass


def no_progress(share: float) -> None:
    pass


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """For the step that takes the whole from `start` to `end`."""
    return lambda share: progress(start + share * (end - start))
