import json
from itertools import permutations

import pandas as pd
import pytest
from firms import saved
from in_process import run
from planted import long_frame, planted_panel

import spillbreak as sb
from spillbreak.report.exhibits import RESULT_FILES
from spillbreak.report.fit import page as fit_report

NAMES = ["007", "NA", "=1+1", "<b>bold</b>", r"$\bad_&$", "Côte"]
FRAME = long_frame(planted_panel(n_units=6, n_periods=40, n_z=2, noise=0.2, density=0.3)[0])
FRAME["unit"] = FRAME["unit"].map(dict(zip(FRAME["unit"].unique(), NAMES, strict=True)))
ROLES = ["--unit", "unit", "--time", "time", "--y", "y", "--x", "x"]


@pytest.fixture
def quick(tmp_path, monkeypatch):
    """Fits into tmp_path/out, with a stand-in for the report, which takes most of the time."""

    def write_report(fit, folder, regressions, checks, **texts):
        (folder / "figures").mkdir()
        (folder / "figures" / f"breaks_{len(fit.dating.breaks)}.png").write_text("picture")
        (folder / "report.html").write_text("report")

    def fit(*options, frame=FRAME, out="out"):
        path = saved(tmp_path, frame)
        return run("fit", path, *ROLES, "--method", "published", "--out", tmp_path / out, *options)

    monkeypatch.setattr(fit_report, "write_fit_report", write_report)
    return fit


def contents(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*") if p.is_file()
    }


@pytest.mark.slow
def test_a_workbook_goes_to_a_report_with_every_name_still_text(tmp_path):
    FRAME.replace({"=1+1": " =1+1"}).to_excel(tmp_path / "panel.xlsx", index=False, startrow=2)
    pairs = pd.DataFrame(permutations(NAMES, 2), columns=["source", "receiver"])
    pairs_file = saved(tmp_path, pairs.assign(distance=range(30)), "pairs.csv")
    out = tmp_path / "new" / "results"
    model = ["--method", "published", "--breaks", "1", "--break-in", "spillover"]
    done = run(
        *("fit", tmp_path / "panel.xlsx", *ROLES, "--z", "z1", "z2", *model),
        *("--pairs", pairs_file, "--robustness", "--out", out),
    )
    assert done.code == 0, done.err
    assert "Break after 1980, in the spillovers" in done.out and "report.html" in done.out

    result = sb.fit(
        FRAME,
        "unit",
        "time",
        "y",
        "x",
        ["z1", "z2"],
        method="published",
        breaks=1,
        break_in="spillover",
    )
    result.save(tmp_path / "python")
    written = contents(out)
    assert all(written[name] == (tmp_path / "python" / name).read_bytes() for name in RESULT_FILES)
    assert {"figures/heatmap.png", "figures/heatmap.pdf", "tables/regressions.tex"} <= set(written)

    page = written["report.html"].decode()
    assert "&lt;b&gt;bold" in page and "<b>bold" not in page
    assert "distance" in page and "placebo" in page.lower()
    latex = b"".join(text for name, text in written.items() if name.endswith(".tex")).decode()
    assert r"\$\textbackslash{}bad\_\&\$" in latex and r"$\bad" not in latex
    for name in filter(lambda name: name.endswith(".csv"), written):
        cells = pd.read_csv(out / name, dtype=str, keep_default_na=False).to_numpy().ravel()
        assert not [cell for cell in cells if cell.startswith("=")], name


def test_options_reach_the_fit(tmp_path, quick):
    levels = FRAME.assign(y=FRAME["y"] + 100).drop(8)
    done = quick(
        *(
            "--z",
            "z1",
            "--log",
            "y",
            "--difference",
            "--fill-gaps",
            "--breaks",
            "0",
            "--groups",
            "2",
        ),
        *("--penalty", "2", "--nonnegative", "--seed", "7", "--set", "demean-first=true"),
        frame=levels,
    )
    assert done.code == 0, done.err
    summary = json.loads((tmp_path / "out" / "summary.json").read_bytes())
    assert (summary["n_periods"], summary["break_dates"], summary["groups"]) == (39, [], 2)
    wanted = {"penalty": 2, "nonnegative": True, "seed": 7, "demean_first": True}
    assert wanted.items() <= summary["settings"].items()
    assert "Took the log of y." in done.out
    assert done.out.startswith("Spillovers of the change")
    assert " on the log change in y\n" in done.out
    assert summary["y"] == "y"
    assert len(pd.read_csv(tmp_path / "out" / "filled_cells.csv")) == 3


def test_a_caution_is_printed_as_a_warning(quick):
    done = quick("--x", "w", "--breaks", "0", frame=FRAME.assign(w=1))
    assert done.code == 0 and "Warning: 'w' is constant" in done.err
    assert "- 'w' is constant" in done.out


@pytest.mark.parametrize("option", [["--factors", "2"], ["--set", "factors=2"]])
def test_the_number_of_factors_reaches_the_fit(tmp_path, quick, option):
    done = quick("--method", "pooled", "--breaks", "0", *option)
    assert done.code == 0 and "is given 2 latent factors" in done.out
    assert json.loads((tmp_path / "out" / "summary.json").read_bytes())["factors"]["count"] == 2


def test_a_unit_that_the_pairs_lack_is_warned_of_but_changes_no_saved_file(tmp_path, quick):
    pairs = pd.DataFrame(permutations(NAMES[:-1], 2), columns=["source", "receiver"])
    path = saved(tmp_path, pairs.assign(distance=range(20)), "pairs.csv")
    assert "pairs.csv has no row for Côte" in quick("--breaks", "0", "--pairs", path).err
    quick("--breaks", "0", out="plain")
    one, other = (contents(tmp_path / each)["summary.json"] for each in ("out", "plain"))
    assert one == other


@pytest.mark.parametrize(
    ("options", "frame", "message"),
    [
        ([], FRAME.drop(7), "Rows are missing for NA in 1962"),
        (["--z", "z11"], FRAME, "Did you mean 'z1'"),
        (["--z"], FRAME, "--z needs the name of a column"),
        (["--log"], FRAME, "not positive"),
        (["--breaks", "many"], FRAME, "breaks='many'"),
        (["--breaks", "9"], FRAME, "no room for breaks=9"),
        (["--factors", "2"], FRAME, "needs the method 'pooled'"),
        (["--method", "pooled", "--factors", "few"], FRAME, "factors='few'"),
        (["--groups", "2"], FRAME, "need a z"),
        (["--set", "pennalty=2"], FRAME, "Did you mean 'penalty'"),
        (["--set", "trim"], FRAME, "has no value"),
        (["--encoding", "klingon"], FRAME, "no encoding 'klingon'"),
        (["--delimiter", "::"], FRAME, "cannot be a delimiter"),
        (["--pairs", "nowhere.csv"], FRAME, "no such file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_exits_2_with_one_message_and_writes_nothing(
    tmp_path, quick, options, frame, message
):
    done = quick(*options, frame=frame)
    assert (done.code, done.out) == (2, "")
    assert message in done.err and done.err.count("Error: ") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["panel.csv"]


def test_a_second_fit_replaces_its_own_files_and_no_others(tmp_path, quick):
    assert quick("--breaks", "1").code == 0
    (tmp_path / "out" / "figures" / "mine.png").write_text("mine")
    assert quick("--breaks", "0").code == 0
    figures = contents(tmp_path / "out" / "figures")
    assert figures == {"breaks_0.png": b"picture", "mine.png": b"mine"}


def test_an_edited_file_is_replaced_only_when_asked(tmp_path, quick):
    quick("--breaks", "0")
    (tmp_path / "out" / "links.csv").write_text("my notes")
    before = contents(tmp_path / "out")
    done = quick("--breaks", "1")
    assert done.code == 2 and "links.csv" in done.err and "--overwrite" in done.err
    assert contents(tmp_path / "out") == before
    assert quick("--breaks", "1", "--overwrite").code == 0
    assert contents(tmp_path / "out")["links.csv"].startswith(b"regime")


def test_the_panel_itself_is_never_replaced(tmp_path):
    path = saved(tmp_path, FRAME, "links.csv")
    done = run("fit", *ROLES, path, "--out", tmp_path, "--overwrite")
    assert done.code == 2 and "would replace" in done.err


def test_a_file_in_the_place_of_the_folder_is_refused(quick):
    done = quick(out="panel.csv/results")
    assert done.code == 2 and "is in the way" in done.err


def test_a_failure_while_writing_leaves_the_last_results_whole(tmp_path, quick, monkeypatch):
    quick("--breaks", "0")
    before = contents(tmp_path / "out")
    monkeypatch.setattr(fit_report, "write_fit_report", lambda *_, **__: 1 / 0)
    for out in ("out", "other"):
        with pytest.raises(ZeroDivisionError):
            quick("--breaks", "1", out=out)
    assert contents(tmp_path / "out") == before
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out", "panel.csv"]
