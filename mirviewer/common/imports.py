"""Loading heavy modules when they are first needed, on any thread.

Two threads that enter scipy by different doors wait for each other, and Python ends that by handing one of them a
module that is half loaded. So an import inside a function holds `import_lock`, which a test checks.
"""

import threading
from functools import cache
from typing import Any

import_lock = threading.RLock()


@cache
def scipy_fft() -> Any:
    with import_lock:
        import scipy.fft

    return scipy.fft
