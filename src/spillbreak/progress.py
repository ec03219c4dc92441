"""A progress bar that shows itself only once the work has proved long."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from threading import RLock

from tqdm import tqdm

Progress = Callable[[int, int], None]
"""Is told how many steps are done, and how many there are."""

DELAY = 2.0
"""Seconds of work before anything shows."""
_LOG_INTERVAL = 15.0
_OPEN_BAR: ContextVar[tqdm | None] = ContextVar("bar", default=None)


class _Bar(tqdm):
    """A bar that is redrawn in place, and erased at the end."""

    monitor_interval = 0  # tqdm then starts no thread.


# tqdm's own lock would fix the start method of the user's multiprocessing.
_Bar.set_lock(RLock())


class _Lines(_Bar):
    """A new line now and then, for a log."""

    def display(self, msg: str | None = None, pos: int | None = None) -> None:
        if msg is None:
            print(self, file=self.fp, flush=True)
            self.mininterval = _LOG_INTERVAL

    def clear(self, nolock: bool = False) -> None:
        """A log's lines stay."""


@contextmanager
def progress_bar(
    task: str, shown: bool = True, waiting: str = "", *, in_bytes: bool = False
) -> Iterator[Callable[[int, int | None], None]]:
    """Report on stderr: as a bar in a terminal or notebook, and as a line now and then in a log.

    It is drawn when the work reports its steps or calls `tick`, and at once when it reports
    `(0, None)`, which announces a wait of unknown length. Work that may have to compile says so
    in `waiting`. That text is shown until a step is done, and numba's compiler then ticks too.
    """
    if not shown or sys.stderr is None:
        yield lambda done, total: None
        return
    # A notebook redraws a line on a carriage return as a terminal does, so it needs no widget.
    redraws = "ipykernel" in sys.modules or sys.stderr.isatty()
    clock = "{desc}" + (waiting and f" ({waiting})") + ": {elapsed}"
    meter = "{desc}: " + "|{bar:24}| " * redraws + "{n_fmt}{unit} of {total_fmt}{unit}, {elapsed}"
    bar = (_Bar if redraws else _Lines)(
        desc=task,
        bar_format=clock,
        delay=DELAY,
        miniters=0,
        leave=False,
        unit="B" * in_bytes,
        unit_scale=in_bytes,
        ascii="-#",
    )

    def report(done: int, total: int | None) -> None:
        bar.total, bar.bar_format = total, meter if done and total else clock
        if not bar.update(done - bar.n) and (done, total) == (0, None):
            bar.delay = 0
            bar.refresh()

    opened = _OPEN_BAR.set(bar)
    try:
        with bar, _ticking_while_compiling() if waiting else nullcontext():
            yield report
    finally:
        _OPEN_BAR.reset(opened)


def say(line: str) -> None:
    """Print a line on stderr, above any bar that is being redrawn."""
    if (bar := _OPEN_BAR.get()) is not None:
        bar.clear()
    print(line, file=sys.stderr, flush=True)


def tick() -> None:
    """Keep the clock of the open bar running, from long work that has no steps to count."""
    if (bar := _OPEN_BAR.get()) is not None:
        bar.update(0)


def _ticking_while_compiling() -> AbstractContextManager[object]:
    """A context that ticks whenever numba starts or ends compiling a function."""
    from numba.core import event  # Commands that fit nothing should not wait for numba to load.

    class Ticker(event.Listener):
        def on_start(self, _: event.Event) -> None:
            tick()

        on_end = on_start

    return event.install_listener("numba:compile", Ticker())
