"""The decorators that compile the solver with numba, and cache its machine code."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary, get_host_cpu_features
from numba.core.compiler import Compiler
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract", "reassoc", "nsz"},
    "no_cfunc_wrapper": True,
}


class _CompactLibrary(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add("optsize")
        super().add_ir_module(module)


class _CompactCompiler(Compiler):
    """Has LLVM unroll and vectorise no loop, which halves the wait for a user's first fit.

    numba optimises a function again in each of its callers, so every copy of a loop costs often.
    """

    def define_pipelines(self) -> Any:
        library = _CompactLibrary(self.state.targetctx.codegen(), self.state.func_id.func_name)
        library.enable_object_caching()
        self.state.library = library
        return super().define_pipelines()


@cache
def _cache_name(folder: Path) -> str:
    """Changes with the solver, with compiled code in a kernel's `folder`, and with the processor.

    numba checks only a kernel's own file, so it would keep running the old code of its helpers.
    It also numbers the processors' code under one name without a lock, so two nodes that compile
    at once can each be left with the other's.
    """
    processor = (
        llvm.get_process_triple(),
        numba.config.CPU_NAME or llvm.get_host_cpu_name(),  # type: ignore[attr-defined]
        numba.config.CPU_FEATURES,  # type: ignore[attr-defined]
        get_host_cpu_features(),
    )
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    beside = (path.read_bytes() for path in sorted(folder.glob("*.py")))
    sources += [text for text in beside if __name__.encode() in text]
    return hashlib.sha256(b"".join([*sources, repr(processor).encode()])).hexdigest()[:12]


def kernel(function: Function) -> Function:
    """A function that Python calls, and whose machine code is cached."""
    function.__qualname__ += f"_{_cache_name(Path(function.__code__.co_filename).parent)}"
    options: dict[str, Any] = _OPTIONS | {"pipeline_class": _CompactCompiler}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder to write the cache to
        return cast(Function, numba.njit(**options)(function))
    compiled._cache.save_overload = partial(_if_there_is_room, compiled._cache.save_overload)
    return cast(Function, compiled)


def _if_there_is_room(save: Callable[..., None], *arguments: Any) -> None:
    """A full disk under the cache need not stop a fit whose results go elsewhere."""
    with suppress(OSError):
        save(*arguments)


def helper(function: Function) -> Function:
    """A function that only compiled code calls."""
    return cast(Function, register_jitable(pipeline_class=_CompactCompiler, **_OPTIONS)(function))


def hot_helper(function: Function) -> Function:
    """One whose loops take enough of the time to be worth vectorising."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def lean_helper(function: Function) -> Function:
    """One that makes no array, and so need not count references to those that it is given."""
    options = _OPTIONS | {"pipeline_class": _CompactCompiler}
    return cast(Function, register_jitable(_nrt=False, **options)(function))


def hot_lean_helper(function: Function) -> Function:
    """One that is both."""
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def inline_helper(function: Function) -> Function:
    """One that is both, and so often called that passing its arguments would outlast its work."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))
