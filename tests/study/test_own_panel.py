"""The reference's first example, run on a planted panel."""

import datetime as dt
import re
from itertools import chain, permutations

import in_process
import numpy as np
import pandas as pd
import pytest
import yaml
from planted import channel_panel, channel_table, long_frame, planted_panel
from study_runs import StudyRun, write_study

import spillbreak as sb
from spillbreak import bundle
from spillbreak.archive.contents import frozen_study, raw_files
from spillbreak.files import read_json
from spillbreak.study.load import load_study

pytestmark = pytest.mark.slow

FIRMS = ["NA", "007", "=cmd", "Côte", "a,b", "f", "g", "h", "i", "Total"]
BRIEF = {"sampler_steps": 10}


@pytest.fixture
def frame():
    panel, _ = planted_panel(n_periods=40, effects=(0, 3))
    frame = long_frame(panel).set_axis(["year", "firm", "sales", "rd", "staff"], axis=1)
    return frame.assign(firm=frame["firm"].map(dict(zip(panel.units, FIRMS, strict=True))))


def test_a_users_panel_is_built_as_fit_would_and_reruns_by_content(tmp_path, frame):
    reference = (bundle.ROOT / "docs/study-file.md").read_text(encoding="utf-8")
    example = yaml.safe_load(re.search(r"```yaml\n(.*?)```", reference, re.DOTALL)[1])
    run = StudyRun(tmp_path / 'my földer\'s [1] "name" {a}', "my firms")
    write_study(run.study_file, **example | {"methods": {"pooled": BRIEF}})
    frame.to_csv(run.directory / "firms.csv", index=False, sep=";", decimal=",")
    pairs = pd.DataFrame(permutations(FIRMS, 2), columns=["source", "receiver"])
    pairs.assign(km=pairs.index % 7).to_csv(run.directory / "distances.csv", index=False)

    done = run.replicate()
    assert done.returncode == 0, done.stderr
    with pytest.warns(sb.SpillbreakWarning, match="looks like an aggregate"):
        fitted = sb.fit(
            frame, "firm", "year", "sales", "rd", "staff", groups=2, progress=False, **BRIEF
        )
    assert "looks like an aggregate" in (run.results / "report.html").read_text(encoding="utf-8")
    fitted.save(tmp_path / "direct")
    direct = {path.name: path.read_bytes() for path in (tmp_path / "direct").iterdir()}
    assert {path.name: path.read_bytes() for path in run.results.glob("pooled/*.*")} == direct
    samples = pd.read_csv(run.results / "tables/regression_samples_pooled.csv")
    assert 90 in samples.to_numpy()
    assert "'=cmd" in (run.results / "panel.csv").read_text(encoding="utf-8")

    results = [path for path in run.results.rglob("*") if path.is_file()]
    assert not [path for path in results if bytes(tmp_path) in path.read_bytes()]
    run = StudyRun(run.directory.rename(tmp_path / "moved"), run.name)
    assert "Nothing to do" in run.replicate().stderr
    assert run.planned() == set()
    assert load_study(run.results / "study.yaml") == load_study(run.study_file)

    pairs.assign(km=pairs.index % 5).to_csv(run.directory / "distances.csv", index=False)
    assert run.planned() == {"pairs", "explain", "provenance", "changes", "report"}

    frame.drop(index=3).to_csv(run.directory / "firms.csv", index=False)
    done = run.replicate()
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "Côte" in done.stderr


def test_a_study_may_state_as_many_breaks_as_there_is_room_for(tmp_path):
    panel, _ = planted_panel(5, 80, [(at, "spillover") for at in (20, 40, 60)], 0.4, n_z=0)
    long_frame(panel).to_csv(tmp_path / "panel.csv", index=False)
    pairs = pd.DataFrame(permutations(panel.units[1:], 2), columns=["source", "receiver"])
    pairs.assign(km=pairs.index % 7).to_csv(tmp_path / "pairs.csv", index=False)
    roles = {"unit": "unit", "time": "time", "y": "y", "x": "x"}
    study = {"panel": {"file": "panel.csv", "pairs": "pairs.csv", **roles}}
    study["methods"] = ["published"]
    run = StudyRun(tmp_path, "many")

    write_study(run.study_file, **study, model={"breaks": 6})
    done = run.replicate("--cores", "1")
    assert done.returncode == 2 and "no room for breaks=6" in done.stderr

    write_study(run.study_file, **study, model={"breaks": 3})
    done = run.replicate("--cores", "1")
    assert done.returncode == 0, done.stderr
    assert "after 1980, 2000 and 2020" in " ".join(done.stdout.split())
    assert "has no row for u00" in (run.results / "report.html").read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")
def test_lags_gaps_roles_dates_groups_and_a_prior_work_alike_everywhere(tmp_path, monkeypatch):
    monkeypatch.setattr("spillbreak.report.fit.page.write_fit_report", lambda *given, **texts: None)
    panel, _ = planted_panel(5, 30, [(15, "spillover")], n_z=0)
    frame, units = long_frame(panel).drop(index=[0, 1, 42, 77]), list(panel.units)
    frame["time"] = pd.to_datetime(frame["time"].astype(str), format="%Y")
    frame["side"] = frame["unit"].map(dict(zip(units, "aabaa", strict=True)))
    frame.to_csv(tmp_path / "panel.csv", index=False)
    pairs = pd.DataFrame(permutations(units, 2), columns=["source", "receiver"])
    pairs = pairs.assign(km=pairs.index % 7, allowed=pairs.index != 2)
    pairs.to_csv(prior := tmp_path / "prior.csv", index=False)
    options = {"unit": "unit", "time": "time", "y": "y", "x": "x", "lags": [0, 1], "own_lags": 1}
    options |= {"sources": units[:2], "receivers": units[1:4], "link_prior": str(prior)}
    date = dt.date(panel.periods[14], 1, 1)

    fitted = sb.fit(
        frame,
        **options,
        unbalanced=True,
        break_dates=date.year,
        groups="side",
        progress=False,
        **BRIEF,
    )
    assert fitted.break_dates == [pd.Timestamp(date)]
    fitted.save(tmp_path / "direct")
    flags = [[f"--{key.replace('_', '-')}", *np.ravel(value)] for key, value in options.items()]
    flags += [
        ["--unbalanced", "--break-dates", date, "--groups=side", "--out", tmp_path / "command"],
        ["--sampler-steps=10"],
    ]
    done = in_process.run("fit", tmp_path / "panel.csv", *chain(*flags))
    assert done.code == 0, done.err
    run, own = StudyRun(tmp_path, "all"), {"file": "panel.csv", "unbalanced": True, **options}
    write_study(run.study_file, panel=own)
    assert "published is not run" in run.replicate("--", "--dry-run").stderr
    study = {"panel": own, "methods": {"pooled": BRIEF}}
    write_study(run.study_file, **study, model={"break_dates": date, "groups": "side"})
    done = run.replicate("--cores", "1")
    assert done.returncode == 0, done.stderr

    for path in (tmp_path / "direct").iterdir():
        for folder in (tmp_path / "command", run.results / "pooled"):
            assert (folder / path.name).read_text("utf-8") == path.read_text("utf-8")
    assert load_study(run.results / "study.yaml") == load_study(run.study_file)
    sources = read_json(run.results / "sources.json")["sources"]
    assert [each["file"] for each in sources] == ["panel.csv", "prior.csv"]

    regrouped = {"break_dates": date, "groups": dict(zip(units, "aabba", strict=True))}
    write_study(run.study_file, **study, model=regrouped)
    assert {"panel", "groups", "save", "check", "report"} <= run.planned()


@pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")
def test_channels_go_to_the_method_that_can_use_them_and_an_edit_reruns_only_that(tmp_path):
    panel = channel_panel(n_units=6, n_periods=30)
    frame, table = long_frame(panel), channel_table(panel)
    frame.to_csv(tmp_path / "panel.csv", index=False)
    table.to_csv(weights := tmp_path / "weights.csv", index=False)
    roles = {"unit": "unit", "time": "time", "y": "y", "x": "x", "z": "z"}
    run, own = StudyRun(tmp_path, "routes"), {"file": "panel.csv", "channels": "weights.csv"}
    write_study(
        run.study_file,
        panel=own | roles,
        methods={"published": {}, "pooled": {"chains": 2, **BRIEF}},
    )
    done = run.replicate("--cores", "1")
    assert done.returncode == 0, done.stderr
    assert "published cannot follow channels" in done.stderr
    direct = sb.fit(frame, **roles, channels=weights, chains=2, progress=False, **BRIEF).channels
    pd.testing.assert_frame_equal(pd.read_csv(run.results / "pooled/channels.csv"), direct)
    assert pd.read_csv(run.results / "published/channels.csv").empty
    assert 'id="table-channels_pooled"' in (run.results / "report.html").read_text("utf-8")
    packed = raw_files(load_study(run.study_file), run.results, private=True)
    frozen = yaml.safe_load(frozen_study(run.results, list(packed)))
    assert {data.file: path for data, path in packed.items()}[
        frozen["panel"]["channels"]
    ] == weights

    before = run.times()
    table.assign(trade=table["trade"] ** 2).to_csv(weights, index=False)
    assert run.replicate("--cores", "1").returncode == 0
    rerun = {path.stem for path, time in run.times().items() if time != before.get(path)}
    assert "network_pooled" in rerun and rerun.isdisjoint({"panel", "diagnose_published"})
    assert "trade of the channels" in (run.results / "changes/summary.json").read_text("utf-8")
