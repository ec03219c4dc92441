"""The one declaration of the exhibits, and what the workflow and the reports derive from it."""

import subprocess
import sys

from made_up import made_up_estimates

from spillbreak.estimator.methods import METHODS
from spillbreak.report.exhibits import EXHIBITS, SAVED, Outline, stems
from spillbreak.report.fit.sections import filled
from spillbreak.report.fit.slots import slots


def test_the_workflow_lists_the_files_without_pandas_or_matplotlib():
    line = "import sys, spillbreak.report.exhibits; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", line], text=True).split()
    assert not {"pandas", "matplotlib", "numpy"} & set(loaded)


def test_a_study_knows_the_files_of_its_fits_beforehand():
    x_names = ("rd", "{of_x}")
    fits = {
        "main": made_up_estimates(x_names=x_names, breaks=()),
        "stated": made_up_estimates(x_names=x_names),
        "two_groups": made_up_estimates(x_names=x_names, groups=2),
    }
    known = {"n_x": 2, "has_z": True, "has_groups": True, "has_pairs": False}
    outline = Outline(METHODS["pooled"], list(fits), **known, imposed=False, opens=False)
    fits["spillover"] = fits["stated"]
    found = slots(fits, tag="_pooled", imposed=False, opens=False)
    for kind in ("tables", "figures"):
        made = [filled(slot).item for slot in found if slot.exhibit.kind == kind]
        assert [each.name for each in made] == stems(outline, kind, "_pooled")
    assert [(each.name, each.title) for each in made[3:5]] == [
        ("probability_pooled", "The probability of each link of rd"),
        ("heatmap_pooled_x2", "The links of {of_x}"),
    ]
    assert made[-1].name == "heatmap_pooled_two_groups_x2"


def test_no_two_exhibits_write_the_same_file():
    for models in (["main"], ["main", "stated", "two_groups"]):
        outline = Outline(METHODS["pooled"], models, 2, True, True, True, imposed=False, opens=True)
        tables = stems(outline, "tables", "") + stems(outline, "regressions", "")
        for names in (tables, stems(outline, "figures", "")):
            assert len(names) == len(set(names))
    assert len({each.name for each in SAVED}) == sum(bool(each.saved) for each in EXHIBITS)
