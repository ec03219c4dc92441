"""`published` on the paper's panel, against values from an independent implementation."""

from dataclasses import replace

import numpy as np
import pytest
from stages import dated, fitted_at

from spillbreak.estimator.core.values import Break
from spillbreak.estimator.methods import settings_for
from spillbreak.estimator.pipeline import prepare
from spillbreak.estimator.published.penalty import lasso_at, penalty_at
from spillbreak.files import read_value

AS_IN_STUDY = settings_for("published", demean_first=True)


@pytest.fixture(scope="module")
def panel(paper_run):
    return read_value(paper_run.derived / "panel.pkl")


def papers_lambda(panel):
    """The level of the paper's objective: mean squared error + λ Σ |γ| / rms."""
    design = prepare(panel, AS_IN_STUDY).with_noise
    return 2 * penalty_at(design, ())[0] * design.x[:, 0].std() / panel.y.size


@pytest.mark.parametrize(
    ("level", "effect", "links"), [(3e-7, 0.025, [153, 46]), (5e-7, 0.140, [102, 22])]
)
def test_date_effect_and_links_at_a_given_penalty(panel, level, effect, links):
    settings = settings_for("published", demean_first=True, penalty=level / papers_lambda(panel))
    dating = dated(panel, settings, ["spillover"])
    lasso = lasso_at(prepare(panel, settings).with_noise, dating.breaks)
    assert panel.periods[dating.breaks[0].position - 1] == 2009
    assert lasso.own[0, 0] == pytest.approx(effect, abs=5e-4)
    assert np.count_nonzero(lasso.coef.reshape(2, -1), axis=1).tolist() == links


@pytest.mark.parametrize("kind", ["spillover", "both"])
def test_the_calibrated_penalty_gives_2009(panel, kind):
    assert 1.6e-7 < papers_lambda(panel) < 3.1e-7
    (found,) = dated(panel, AS_IN_STUDY, [kind]).breaks
    assert panel.periods[found.position - 1] == 2009


SPARSE = settings_for("published", demean_first=True, selection="standardised")
IN_2009 = (Break(28, "spillover"),)


def test_the_network_at_the_papers_date_and_private_effect(panel):
    net = replace(panel, y=panel.y - 0.134 * panel.z[..., 0], z=panel.z[..., :0], z_names=())
    effect = fitted_at(net, SPARSE, IN_2009).network.effect[..., 0]
    assert np.count_nonzero(effect * ~np.eye(24, dtype=bool), axis=(1, 2)).tolist() == [48, 19]
    units = np.array(panel.units)
    sources = {unit: " ".join(units[row != 0]) for unit, row in zip(units, effect[0], strict=True)}
    assert [sources[unit] for unit in ("FRA", "DNK", "JPN")] == ["CAN ISL JPN", "FIN KOR", "JPN"]


@pytest.mark.parametrize("level", [1.5, 1.85, 2.25, 2.6])
def test_the_private_effect_with_standardised_selection(panel, level):
    settings = SPARSE.model_copy(update={"selection_level": level})
    assert 0.03 <= fitted_at(panel, settings, IN_2009).private_effects.estimate.item() <= 0.09


def test_the_private_effects_of_the_papers_two_groups(panel):
    second = np.isin(
        panel.units, ["AUT", "DEU", "NLD", "DNK", "IRL", "JPN", "ISL", "ITA", "ESP"]
    ).astype(int)
    effects = fitted_at(panel, SPARSE, IN_2009, second).private_effects
    assert effects.estimate.ravel() == pytest.approx([-0.10, 1.5], abs=0.02)
