"""Sparing `verify` from compiling a solver that the installed package has compiled already."""

import shutil
from pathlib import Path

from spillbreak.bundle import PACKAGE


def share_compiled_solver(rerun_folder, cache):
    """Fill `cache`, which NUMBA_CACHE_DIR must then name, for an archive in `rerun_folder`."""
    from numba.core.caching import UserProvidedCacheLocator  # The oldest numba lacks this name.

    # The variable hides our own compiled code too, which a test needs to build its archive.
    for package in (Path(rerun_folder, "src/spillbreak"), PACKAGE):
        for compiled in PACKAGE.glob("**/__pycache__/*.nb?"):
            source = package / compiled.parents[1].relative_to(PACKAGE) / "__init__.py"
            subpath = UserProvidedCacheLocator.get_suitable_cache_subpath(str(source))
            Path(cache, subpath).mkdir(parents=True, exist_ok=True)
            shutil.copy(compiled, Path(cache, subpath))
