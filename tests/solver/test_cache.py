import os
import shutil
import subprocess
import sys

import pytest

from spillbreak.bundle import PACKAGE

JOB = """
from spillbreak.solver.compiled import kernel
double = kernel(lambda x: 2 * x)
print(double(2), len(double.stats.cache_hits))
"""


def job(folder, **processor):
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache"), **processor}
    return subprocess.check_output([sys.executable, folder / "job.py"], env=env).split()


@pytest.mark.slow
def test_each_kind_of_processor_has_its_own_files_in_a_shared_cache(tmp_path):
    (tmp_path / "job.py").write_text(JOB)
    assert job(tmp_path) == job(tmp_path, NUMBA_CPU_NAME="generic") == [b"4", b"0"]
    assert job(tmp_path, NUMBA_CPU_NAME="generic") == [b"4", b"1"]
    # Files that share an index are numbered by whoever writes first.
    assert len(list(tmp_path.rglob("*.nbi"))) == len(list(tmp_path.rglob("*.1.nbc"))) == 2


@pytest.mark.slow
@pytest.mark.parametrize("changed", ["beside.py", "solver/cholesky.py", "solver/lanes.py"])
def test_a_change_in_code_that_a_kernel_may_call_compiles_it_again(tmp_path, changed):
    shutil.copytree(PACKAGE / "solver", tmp_path / "solver", ignore=shutil.ignore_patterns("__*__"))
    (tmp_path / "beside.py").write_text("from spillbreak.solver.compiled import helper\n")
    (tmp_path / "job.py").write_text(JOB.replace("spillbreak.solver", "solver"))
    assert [job(tmp_path), job(tmp_path)] == [[b"4", b"0"], [b"4", b"1"]]
    with (tmp_path / changed).open("a") as file:
        file.write("CHANGED = True\n")
    assert job(tmp_path) == [b"4", b"0"]
