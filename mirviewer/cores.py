"""How much work can run at once."""

import os


def core_count() -> int:
    """The cores this process may use, which in a container or on a cluster are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
