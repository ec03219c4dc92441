"""Keep linear algebra on one thread: its rounding must not depend on the number of cores."""

from collections.abc import Callable
from functools import cache, wraps
from typing import ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# The loaded libraries' thread pools. Finding them takes milliseconds, so it is done once.
_controller = cache(ThreadpoolController)


def single_threaded(stage: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Decorate a function so that BLAS and OpenMP use one thread while it runs."""

    @wraps(stage)
    def limited(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        with _controller().limit(limits=1):
            return stage(*arguments, **options)

    return limited
