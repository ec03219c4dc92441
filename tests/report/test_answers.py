"""The exhibits of effects, responses, shares and forecasts, and the labels that reports use."""

import json

import numpy as np
import pandas as pd
import pytest
from dynamic import long, quiet_fit, var_path
from in_process import run

import spillbreak as sb
from spillbreak.report.fit.sections import filled
from spillbreak.report.fit.slots import slots


@pytest.fixture(scope="module")
def frame():
    x, z, noise = np.random.default_rng(0).normal(size=(3, 120, 3))
    return long(y=var_path([0.3 * np.eye(3) + 0.6 * np.eye(3, k=-1)], noise), x=x, z=z)


def exhibits(result):
    found = slots({"main": result.estimates}, result.names)
    return {(s.exhibit.kind, s.name): filled(s) for s in found if s.exhibit.place == "answers"}


@pytest.mark.slow
def test_the_command_saves_what_python_gives_and_uses_the_labels(frame, tmp_path):
    frame.to_csv(tmp_path / "panel.csv", index=False)
    model = ["--unit", "unit", "--time", "period", "--y", "y", "--x", "y", "--lags", "1", "2"]
    labels = ["--labels", "y=R&D <growth>", "--breaks", "0", "--out", str(tmp_path / "out")]
    done = run("fit", str(tmp_path / "panel.csv"), *model, *labels)
    assert done.code == 0 and "Spillovers of past R&D <growth> on R&D <growth>" in done.out
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Spillovers of past R&amp;D &lt;growth&gt; on R&amp;D &lt;growth&gt;" in page
    assert "The links of R&amp;D &lt;growth&gt;(-2)" in page
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["x"] == ["y(-1)", "y(-2)"]

    result = quiet_fit(pd.read_csv(tmp_path / "panel.csv"), x="y", lags=[1, 2])
    expected = {
        "effects": result.effects,
        "tables/effects": result.effects,
        "tables/responses": result.responses(10),
        "tables/variance_shares": result.variance_shares(10),
        "tables/spillover_index": result.spillover_index(10),
    }
    for name, table in expected.items():
        saved = pd.read_csv(tmp_path / "out" / f"{name}.csv")[table.columns]
        pd.testing.assert_frame_equal(saved, table, check_dtype=False, rtol=1e-6)
    ahead = pd.concat([frame, long(y=np.full((10, 3), np.nan)).eval("period = period + 120")])
    saved = pd.read_csv(tmp_path / "out" / "tables" / "forecasts.csv")
    assert list(saved["predicted"]) == pytest.approx(
        list(result.predict(ahead).query("period > 120")["predicted"])
    )


def test_the_table_of_shares_has_receivers_in_rows_and_the_margins(frame):
    result = quiet_fit(frame, x="y", lags=1, method="published")
    shares = result.variance_shares().pivot_table("share", "receiver", "source").to_numpy()
    received, sent = (shares.sum(axis=axis) - np.diag(shares) for axis in (1, 0))
    shown = exhibits(result)["tables", "variance_shares"].item.shown.iloc[:, 2:].to_numpy()
    assert shown == pytest.approx(np.column_stack([shares, received, sent, sent - received]))


def test_the_largest_responses_are_drawn_whatever_the_units_scales(frame):
    scaled = frame.assign(y=frame["y"] * frame["unit"].map({"a": 1e4, "b": 1, "c": 1e-3}))
    result = quiet_fit(scaled, x="y", lags=1)
    figure = exhibits(result)["figures", "responses"].item.draw()
    assert {ax.get_title() for ax in figure.axes[:3]} == {"a → b", "b → c", "a → c"}
    source, receiver = figure.axes[0].get_title().split(" → ")
    path = result.responses().query(f"source == {source!r} and receiver == {receiver!r}")
    assert list(figure.axes[0].lines[1].get_ydata()) == list(path["response"])


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ({"x": "x"}, {"effects"}),
        ({"x": "x", "lags": 1}, {"effects", "responses"}),
        (
            {"x": "y", "z": "z", "lags": 1},
            {"effects", "responses", "spillover_index", "variance_shares"},
        ),
    ],
)
def test_a_report_shows_only_the_tables_that_apply(frame, options, shown):
    found = exhibits(quiet_fit(frame, method="published", **options))
    assert {name for (kind, name), e in found.items() if kind == "tables" and not e.hidden} == shown


@pytest.mark.parametrize(
    ("options", "labels", "title", "names"),
    [
        ({"x": "x", "z": "z"}, {"x": "R&D", "z": "staff"}, "R&D on y", ("R&D", "staff")),
        ({"x": "x", "lags": [0, 1]}, {"x": "R&D", "y": "TFP"}, "R&D on TFP", ("R&D", "R&D(-1)")),
        ({"x": ["x", "z"]}, {"x": "inputs"}, "inputs on y", ("x", "z")),
        ({"x": "y", "lags": 1}, {"y": "risk"}, "past risk on risk", ("past risk",)),
        ({"x": "x", "difference": "all"}, {"x": "R&D"}, "R&D on the change in y", ("R&D",)),
    ],
)
def test_labels_name_the_variables_for_readers_and_not_in_the_data(
    frame, options, labels, title, names
):
    result = quiet_fit(frame, method="published", labels=labels, **options)
    assert result.summary().startswith(f"Spillovers of {title}\n")
    named = result.names.applied_to(result.estimates).panel
    assert (*named.x_names, *named.z_names) == names
    assert result.links.equals(quiet_fit(frame, method="published", **options).links)


@pytest.mark.parametrize("labels", ["TFP", {"sales": "Sales"}, {"y": 3}, {"y": " "}, ["y"], 5])
def test_labels_that_cannot_be_used_are_refused(frame, labels):
    with pytest.raises(sb.InputError, match="takes a text for any of y, x and z"):
        quiet_fit(frame, x="x", labels=labels)
