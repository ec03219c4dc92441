"""`pooled` on real panels, beside other seeds and plainer estimators."""

import runpy
from types import SimpleNamespace

import pytest

from spillbreak.bundle import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::spillbreak.SpillbreakWarning")


@pytest.fixture(scope="module")
def real(mirror):
    if not (mirror / "trials").is_dir():
        pytest.skip("needs the simulations' sources, in the mirror's folder trials")
    return SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks/real_panels.py")))


@pytest.mark.parametrize("panel", ["house_prices", "research"])
def test_the_seed_hardly_matters(real, mirror, panel, full_runs):
    found = real.across_seeds(real.PANELS[panel](mirror), seeds=range(2))
    assert found["gap in a probability"] <= 0.2
    assert found["gap in a private effect, in standard errors"] <= 1 / 3


def test_the_price_elasticity_of_cigarettes_is_that_of_fixed_effects(real, mirror):
    ours, theirs, std_error = real.own_price_effect(mirror).values()
    assert ours == pytest.approx(theirs, abs=2 * std_error)


def test_each_side_of_the_euro_agrees_with_its_own_fit(real, mirror):
    links = real.germany_on_spain(mirror)
    joint, alone = links.iloc[:2], links.iloc[2:]
    assert (joint.low.to_numpy() <= alone.high).all() and (alone.low.to_numpy() <= joint.high).all()


def test_real_rivers_are_ranked_better_than_by_least_squares(real, mirror):
    found = real.river_ranking(mirror)
    assert found["score"] >= 0.72 > found["least squares"]


def test_links_rise_gradually_as_the_penalty_falls(real, mirror):
    counts = list(real.across_penalties(real.research(mirror)).values())
    assert counts == sorted(counts)
    assert counts[-1] < 2 * 24 * 23 / 4
