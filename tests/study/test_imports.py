import subprocess
import sys

import pytest

from spillbreak import bundle
from spillbreak.study.imports import library_files


@pytest.fixture
def files_behind(tmp_path):
    def files_behind(text):
        script = tmp_path / f"script{len(list(tmp_path.iterdir()))}.py"
        script.write_text(text)
        return {p.relative_to(bundle.PACKAGE).as_posix() for p in library_files(script)}

    return files_behind


def test_it_finds_all_that_python_imports_and_no_plots(files_behind):
    line = "from spillbreak.estimator.pipeline import estimate"
    listing = "[m.__file__ for n, m in sys.modules.items() if n.startswith('spillbreak')]"
    command = [sys.executable, "-c", f"{line}; import sys; print(*{listing}, sep='\\n')"]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    found = files_behind(line)
    assert {str(bundle.PACKAGE / name) for name in found} >= set(loaded)
    assert not [name for name in found if name.startswith(("plots/", "report/"))]


def test_imports_inside_functions_count(files_behind):
    assert "plots/heatmap.py" in files_behind("from spillbreak.result import result")


def test_the_top_packages_lazy_names_are_followed(files_behind):
    assert "solver/lasso.py" in files_behind("from spillbreak import fit")
    assert "solver/lasso.py" in files_behind("import spillbreak as sb")
    assert "solver/lasso.py" not in files_behind("from spillbreak import bundle")


def test_templates_count(files_behind):
    assert any(".html" in name for name in files_behind("import spillbreak.report.page.page"))
