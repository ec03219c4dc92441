import os
import subprocess
import sys

import pytest


@pytest.mark.slow
def test_each_kind_of_processor_has_its_own_files_in_a_shared_cache(tmp_path):
    (tmp_path / "job.py").write_text(
        "from spillbreak.solver.compiled import kernel\n"
        "double = kernel(lambda x: 2 * x)\n"
        "print(double(2), len(double.stats.cache_hits))\n"
    )

    def job(**processor):
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), **processor}
        return subprocess.check_output([sys.executable, tmp_path / "job.py"], env=env).split()

    assert job() == job(NUMBA_CPU_NAME="generic") == [b"4", b"0"]
    assert job(NUMBA_CPU_NAME="generic") == [b"4", b"1"]
    # Files that share an index are numbered by whoever writes first.
    assert len(list(tmp_path.rglob("*.nbi"))) == len(list(tmp_path.rglob("*.1.nbc"))) == 2
