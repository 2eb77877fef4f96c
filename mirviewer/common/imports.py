"""Loading heavy modules on worker threads safely."""

import importlib
import threading
from functools import cache
from typing import Any


@cache
def load_one_module_at_a_time() -> None:
    """Two threads that enter scipy by different doors wait for each other, and Python ends that by handing one of them
    a module that is half loaded. Python has no public switch for this, so only our own program asks for it.
    """
    machinery: Any = getattr(importlib, "_bootstrap", None)
    if load := getattr(machinery, "_find_and_load", None):
        turn = threading.RLock()

        def load_in_turn(*arguments: Any, **options: Any) -> Any:
            with turn:
                return load(*arguments, **options)

        machinery._find_and_load = load_in_turn
