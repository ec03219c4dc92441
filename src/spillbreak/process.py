"""Settings for the processes that are spillbreak's own. Importing the library changes none."""

import atexit
import gc
import os

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def set_up_process() -> None:
    """Call this before NumPy is imported."""
    # The rounding of linear algebra must not depend on the number of cores.
    os.environ.update(dict.fromkeys(_THREADS, "1"))
    # By default Python spends much of a short command searching the libraries for cycles.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
