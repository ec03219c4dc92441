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
    """A compiler that optimises for size, so that LLVM unrolls and vectorises no loop.

    That shortens the wait for a user's first fit, since numba optimises a loop again in each of
    its function's callers. It rests on `numba.core`, as there is no public option for it. Without
    it a first fit with `pooled` takes 18 seconds in place of 14.
    """

    def define_pipelines(self) -> Any:
        library = _CompactLibrary(self.state.targetctx.codegen(), self.state.func_id.func_name)
        library.enable_object_caching()
        self.state.library = library
        return super().define_pipelines()


@cache
def _cache_name(folder: Path) -> str:
    """A suffix for a kernel's cache files: a hash of the solver's source, of the compiled code in
    the kernel's `folder`, and of the processor.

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
    compiled.compile = partial(_despite_a_full_disk, compiled.compile)
    return cast(Function, compiled)


def _despite_a_full_disk(compile_for: Callable[[Any], Any], signature: Any) -> Any:
    """Compile, even if the cache cannot be written: the fit's results may go to another disk."""
    with suppress(OSError):
        return compile_for(signature)
    return compile_for(signature)  # numba keeps the code in memory before it tries to save it.


def helper(function: Function) -> Function:
    """A function that only compiled code calls."""
    return cast(Function, register_jitable(pipeline_class=_CompactCompiler, **_OPTIONS)(function))


def hot_helper(function: Function) -> Function:
    """A helper whose loops take enough of the time to be worth vectorising."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def lean_helper(function: Function) -> Function:
    """A helper that makes no array, and so need not count references to those that it is given.

    numba's only switch for that is the private `_nrt`, so `pyproject.toml` bounds its version.
    Without it `pooled` takes 1.6 times as long.
    """
    options = _OPTIONS | {"pipeline_class": _CompactCompiler}
    return cast(Function, register_jitable(_nrt=False, **options)(function))


def hot_lean_helper(function: Function) -> Function:
    """A helper that is both hot and lean."""
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def inline_helper(function: Function) -> Function:
    """A hot, lean helper that is inlined, since passing its arguments would outlast its work."""
    return cast(Function, register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function))
