"""How long work reports progress and is cancelled."""

from collections.abc import Callable
from typing import TypeAlias

# Called between blocks with the share done, 0..1. It cancels the work by raising `Cancelled`.
Progress: TypeAlias = Callable[[float], None]


class Cancelled(Exception):
    pass


def no_progress(share: float) -> None:
    pass
