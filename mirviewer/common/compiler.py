"""numba, with what it would import by itself at its first call, on whichever thread and without `import_lock`."""

import scipy.linalg  # noqa: F401
from numba import njit

__all__ = ["njit"]
