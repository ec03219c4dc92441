"""Settings for the processes that are spillbreak's own. Importing the library changes none."""

import _thread
import atexit
import gc
import os
import sys
from collections.abc import Callable
from functools import partial
from threading import Timer
from typing import Any

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def set_up_process() -> None:
    """Use one thread for linear algebra, collect garbage seldom, and lose no Ctrl-C.

    Call this before NumPy is imported.
    """
    # The rounding of linear algebra must not depend on the number of cores.
    os.environ.update(dict.fromkeys(_THREADS, "1"))
    # By default Python spends much of a short command searching the libraries for cycles.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    sys.unraisablehook = partial(_repeat_lost_interrupt, sys.unraisablehook)


def _repeat_lost_interrupt(usual: Callable[[Any], object], lost: Any) -> None:
    """Raise a Ctrl-C again that Python dropped because it arrived in a finaliser or a callback.

    LLVM has such callbacks. Any other error that could not be raised goes to the `usual` hook.
    """
    if issubclass(lost.exc_type, KeyboardInterrupt):
        Timer(0.02, _thread.interrupt_main).start()
    else:
        usual(lost)
