"""The replication goes on without trade and FDI, and claims nothing that needs them."""

import html
import re

import pandas as pd
import pytest
from study_runs import write_study

VERDICTS = ["reproduced", "robust", "alternative_reproduced", "reproduced_exchanged"]


@pytest.fixture(scope="module", params=[["trade.RData", "FDI.RData"], ["FDI.RData"]], ids=" ".join)
def lacking(request, paper_run, tmp_path_factory):
    """The run, what it printed, and how it should name what it lacks."""
    run = paper_run.copy(tmp_path_factory.mktemp("lacking"))
    for name in request.param:
        (run.directory / "data/raw" / name).unlink()
    if "trade.RData" in request.param:  # `pooled` has trade in its link prior, and would run again.
        write_study(run.study_file, extends="paper", methods=["published"])
    done = run.replicate(env={"SPILLBREAK_MIRROR": ""})
    assert done.returncode == 0, done.stderr
    return run, done, "trade and FDI" if "trade.RData" in request.param else "FDI"


def scorecard(run):
    return pd.read_csv(run.results / "scorecard.csv", index_col="id")


def report(run):
    return " ".join(html.unescape((run.results / "report.html").read_text("utf-8")).split())


def test_only_the_claims_about_the_regressions_change_and_are_not_checked(lacking, paper_run):
    ours, whole = scorecard(lacking[0]), scorecard(paper_run)
    about_pairs = whole["topic"].isin(["Regression coefficients", "What explains the links"])
    assert about_pairs.sum() == 25
    assert (ours.loc[about_pairs, VERDICTS] == "not checked").all(axis=None)
    assert ours.loc[about_pairs, "share_of_readings"].isna().all()
    pd.testing.assert_frame_equal(ours[~about_pairs], whole[~about_pairs])


def test_the_command_and_the_report_say_what_is_lacking_and_count_one_fewer(lacking, paper_run):
    run, done, names = lacking
    whole = int(re.search(r"we reproduce (\d+) as printed", report(paper_run))[1])
    assert scorecard(paper_run).loc["unexplained", "reproduced"] == "yes"
    assert "Going on without UNCTAD" in done.stderr
    for text in (" ".join(done.stdout.split()), report(run)):
        assert f"we reproduce {whole - 1} as printed" in text
        assert f"data on {names}, 1 of the 36 claims and all 24 regression coefficients" in text
    assert "given geography, trade and FDI: not checked." in report(run)
    assert "Coefficients: " in report(paper_run)
    assert "Coefficients: " not in report(run)
    assert "not checked" not in report(paper_run)


def test_a_channel_with_no_data_is_left_out_and_the_others_stay(paper_run, tmp_path):
    run = paper_run.copy(tmp_path)
    (run.directory / "data/raw/trade.RData").unlink()
    done = run.replicate("--", "--until", "channel_fits", env={"SPILLBREAK_MIRROR": ""})
    assert done.returncode == 0, done.stderr
    ours, whole = (
        pd.read_csv(each.results / "tables/channel_fits.csv", index_col="model")
        for each in (run, paper_run)
    )
    assert "trade" not in set(ours["term"]) and "trade" in set(whole["term"])
    pd.testing.assert_frame_equal(ours.loc["distance alone"], whole.loc["distance alone"])
    assert "trade is left out" in (run.derived / "logs/channel_fits.log").read_text("utf-8")


def test_the_direction_keeps_its_links_and_compares_no_constants(lacking, paper_run):
    run = lacking[0]
    ours, whole = (each.results / "tables/direction" for each in (run, paper_run))
    assert (ours / "links.csv").read_bytes() == (whole / "links.csv").read_bytes()
    assert pd.read_csv(ours / "rival.csv")["ols_constant"].isna().tolist() == [False, True, True]
    assert "is the likely cause" in report(paper_run)
    assert "is the likely cause" not in report(run)
    assert "cannot compare its scale" in report(run)
