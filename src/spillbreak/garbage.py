"""Less garbage collection, for the processes that are spillbreak's own."""

import atexit
import gc


def collect_seldom() -> None:
    """By default Python spends a fifth of a short command searching the libraries for cycles."""
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
