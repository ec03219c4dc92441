"""Reading the study's config, and dealing replications into chunks."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spillbreak.bundle import ROOT
from spillbreak.errors import InputError
from spillbreak.simulation.plan import cover, load_plan

DEFAULT = ROOT / "config/simulations.yaml"


def plan_from(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "mine.yaml").write_text(text, encoding=encoding)
    return load_plan(DEFAULT, tmp_path / "mine.yaml", **options)


def test_the_default_replications():
    parts = load_plan(DEFAULT, suites=["paper"]).parts()
    assert parts == [("paper", "published", 1000), ("paper", "pooled", 200)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_users_replications_are_all_that_runs(tmp_path, encoding):
    plan = plan_from(tmp_path, "replications:\r\n  harder: {pooled: 7, published: 0}", encoding)
    assert (plan.seed, plan.parts()) == (load_plan(DEFAULT).seed, [("harder", "pooled", 7)])


def test_options_narrow_the_file(tmp_path):
    text = "replications: {paper: {pooled: 7, published: 9}, harder: {published: 2}}"
    assert plan_from(tmp_path, text, methods=["pooled"], reps=3).parts() == [("paper", "pooled", 3)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("sed: 1", {}, "Did you mean 'seed'"),
        ("replications: {no-break: {pooled: 1}}", {}, "Did you mean 'no_break'"),
        ("replications: {paper: {lasso: 1}}", {}, "Use published, pooled"),
        ("replications: {paper: {pooled: -1}}", {}, "replications.paper.pooled"),
        ("replications: {paper: 100}", {}, "replications.paper"),
        ("replications: {}", {}, "nothing to simulate"),
        ("chunk_size: 0", {}, "chunk_size"),
        ("format_version: 2\nnew_key: 1", {}, "Upgrade"),
        ("seed: [", {}, "not valid YAML"),
        ("- 1", {}, "keys and values"),
        ("", {"reps": 0}, "from 1 to"),
        ("", {"methods": ["publish"]}, "Did you mean 'published'"),
    ],
)
def test_mistakes_are_named(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        plan_from(tmp_path, text, **options)


def test_a_missing_source_leaves_out_only_its_cases(tmp_path):
    plan = load_plan(DEFAULT, suites=["real_noise", "stress"], methods=["pooled"], reps=1)
    every, fewer = ({c.case for c in plan.chunks(tmp_path, gone)} for gone in ([], ["fx_rates"]))
    assert (len(every), every - fewer) == (22, {"malaysia", "malaysia_majors"})
    assert len(plan.chunks(tmp_path, plan.sources())) == 9
    assert not load_plan(DEFAULT, suites=["stress", "paper"]).sources()


def test_a_method_gets_only_the_cases_that_it_can_fit(tmp_path):
    plan = plan_from(tmp_path, "replications: {real_noise: {published: 1}}")
    assert len(plan.chunks(tmp_path)) == 10
    assert not {"fx_rates", "light_tunnel"} & set(plan.sources())


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        load_plan(DEFAULT, tmp_path / "absent.yaml")


@settings(derandomize=True, database=None, deadline=None)
@given(st.lists(st.tuples(st.integers(1, 40), st.integers(1, 12), st.integers(1, 4)), max_size=5))
def test_no_replication_runs_twice_however_runs_are_stopped_and_resized(runs):
    done = set()
    for count, size, every in runs:
        spans = cover(count, size, done)
        held = [r for span in spans for r in range(*span)]
        assert held[:count] == list(range(count))
        done |= set(spans[::every])
        ever_run = [r for span in done for r in range(*span)]
        assert len(ever_run) == len(set(ever_run))
