import shlex

import numpy as np
import pandas as pd
import pytest
from firms import firms, saved
from in_process import run

pytestmark = pytest.mark.slow

CLEAN = firms(range(1991, 2011), ["A", "B", "C", "it's", "World"])


def test_it_shows_what_a_file_holds_and_a_command_that_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame = CLEAN.assign(sales=np.exp(CLEAN.groupby("firm")["rd"].cumsum()), staff=np.nan)
    frame.loc[0, "rd"], frame.loc[60:75, "sales"] = -999, np.nan
    tidy = frame.melt(["firm", "year"], var_name="indicator")
    both = pd.concat([tidy.assign(sex="F"), tidy.assign(sex="T")])
    wide = both.pivot(index=["firm", "indicator", "sex"], columns="year", values="value")
    saved(tmp_path, wide.reset_index(), "my data.csv")

    done = run("inspect", "my data.csv")
    assert done.code == 0, done.err
    shown = " ".join(done.out.split())
    for words in [
        "a row for each firm and indicator, and a column for each period",
        "differ in sex (F and T)",
        "rd: 100 values for 5 units, from -999",
        "5 units: A, B, C, it's and World",
        "20 periods, from 1991 to 2010",
        "Cells with no value: 116 of 300",
        "'rd' is -999 for A in 1991",
        "'World' looks like an aggregate",
    ]:
        assert words in shown
    fitted = run(*shlex.split(done.out.splitlines()[-1])[1:], "--method", "published")
    assert fitted.code == 0, fitted.err
    assert "3 units" in fitted.out and "-999 for" not in fitted.out
    assert (tmp_path / "results/report.html").is_file()


def test_it_says_why_no_fit_would_work(tmp_path):
    done = run("inspect", saved(tmp_path, firms(range(2001, 2004))))
    assert done.code == 0
    assert "No fit would work\n  The panel has too few periods" in done.out


@pytest.mark.parametrize("content", ["", "a,b\nc,d\n"])
def test_a_file_with_no_panel_is_a_mistake(tmp_path, content):
    done = run("inspect", saved(tmp_path, content))
    assert (done.code, done.out, len(done.err.splitlines())) == (2, "", 1)
