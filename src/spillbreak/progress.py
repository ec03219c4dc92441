"""A progress bar that shows itself only once the work has proved long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

Progress = Callable[[int, int], None]
"""Is told how many steps are done, and how many there are."""

DELAY = 2.0
"""Seconds of work before anything shows."""
_REDRAW, _LOG_INTERVAL = 0.2, 15.0


@contextmanager
def progress_bar(
    task: str, shown: bool = True, waiting: str = "", *, in_bytes: bool = False
) -> Iterator[Callable[[int, int | None], None]]:
    """Report on stderr: as a bar in a terminal or notebook, and as a line now and then in a log.

    A thread draws it, so it appears even if the first step is the long one. `waiting` says why
    that step may be.
    """
    stream, started, finished = sys.stderr, time.time(), Event()
    steps: list[tuple[int, int | None]] = [(0, None)]

    def report(done: int, total: int | None) -> None:
        steps[0] = done, total

    def draw() -> None:
        if finished.wait(DELAY):
            return
        from tqdm import tqdm

        # A notebook redraws a line on a carriage return as a terminal does, so it needs no widget.
        redraws = "ipykernel" in sys.modules or stream.isatty()
        meter = "{desc}: " + "|{bar:24}| " * redraws + "{n_fmt}{unit} of {total_fmt}{unit}"
        bar = tqdm(file=stream, leave=False, disable=not redraws, bar_format=task)
        while not finished.is_set():
            done, total = steps[0]
            layout = (
                f"{meter}, " if done and total else "{desc}" + (waiting and f" ({waiting})") + ": "
            )
            line = tqdm.format_meter(
                done,
                total or 0,
                time.time() - started,
                prefix=task,
                bar_format=layout + "{elapsed}",
                unit="B" * in_bytes,
                unit_scale=in_bytes,
                ascii="-#",
            )
            if redraws:
                bar.display(line)
            else:
                print(line, file=stream, flush=True)
            finished.wait(_REDRAW if redraws else _LOG_INTERVAL)
        bar.close()

    drawer = Thread(target=draw, daemon=True)
    if shown and stream is not None:
        drawer.start()
    try:
        yield report
    finally:
        finished.set()
        if drawer.is_alive():
            drawer.join()
