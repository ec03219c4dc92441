"""The sampler against the model that is written down, on small panels drawn from its prior."""

import numpy as np
import pytest
from from_the_prior import Prior, small_layout
from scipy import stats

from spillbreak.estimator.pooled import tuning
from spillbreak.estimator.pooled.chain import Chain
from spillbreak.estimator.pooled.density import Density
from spillbreak.solver.regressors import Weighted

MODELS = [((), False, 0), ((6,), False, 1), ((4, 8), True, 1)]


@pytest.fixture(autouse=True)
def faint_data(monkeypatch):
    """A wrong update shows best where the data leave the links in doubt."""
    monkeypatch.setattr(tuning, "N_SIZES", 3)
    monkeypatch.setattr(tuning, "NOISE_SPREAD", 0.5)


@pytest.mark.parametrize(("positions", "everything", "n_factors"), MODELS)
def test_the_log_density_is_that_of_the_formulas(positions, everything, n_factors):
    layout, gaps = small_layout(positions, everything), []
    for seed in range(12):
        prior = Prior(layout, n_factors, np.random.default_rng(seed), scored=True)
        states = prior.state.states
        n_normals = (states > 0).sum()  # The constant of each is left out.
        gaps.append(
            prior.state.log_density() - n_normals * np.log(2 * np.pi) / 2 - prior.log_density
        )
    np.testing.assert_allclose(gaps, gaps[0], atol=1e-3)


def summaries(state):
    noise, controls, sizes, density = state.noise, state.controls, state.sizes, state.density
    states, errors, (channels, faint) = state.states, state.errors(), state.link_parts()
    found = {
        "log density": state.log_density(),
        "links": (states != 0).sum(axis=(0, 2)),
        "links by source": (states != 0).sum(axis=(0, 1)),
        "kept": (states == -1).sum(axis=(0, 2)),
        "resized": ((states[:, 1:] > 0) & (states[:, :-1] != 0)).sum(),
        "link sizes": np.abs(state.distinct).sum(axis=(0, 2)),
        "fit": np.vdot(errors, noise.precision(state.layout).times(errors)),
        "faint": [
            (state.faint.values**2).sum(),
            *state.faint.spreads,
            np.abs(faint + channels).sum(),
        ],
        "common": [*state.common.ravel(), *state.common.ravel() ** 2],
        "effects": state.effects.ravel(),
        "controls": [*controls.spreads, *controls.means**2, *controls.coefficients.var(axis=0)],
        "factors": [*controls.roots**2, (controls.factors**2).sum(), controls.shocks.freedom],
        "noise": [*noise.sigma, noise.sigma.std(), *noise.autocorrelation**2],
        "shares": [sizes.shares.max(axis=1).mean(), *sizes.alike[:, 0], *density.pair_weights**2],
        "spells": [noise.spells.hazard, *noise.spells.starts.sum(axis=0)[[1, 5, -1]]],
        "chances": density.chances[..., 0].ravel(),
    }
    for name in ("by_spell", "periods", "cells"):
        mixture = getattr(noise, name)
        found[name] = [mixture.freedom, np.log(mixture.variances).mean()]
    levels = {"senders": density.senders, "stretches": sizes.stretches, "roots": noise.persistence}
    for name, level in levels.items():
        found[name] = [*level.means, *(level.means - level.centre) ** 2, *level.spreads]
    return {
        f"{name} {at}": v for name, each in found.items() for at, v in enumerate(np.ravel(each))
    }


def drifts(layout, n_factors, draws, sweeps=0, steps=6):
    """Parameters from the prior and data from the model are a draw from the joint distribution,
    and exact steps leave them one (Geweke 2004; Gandy and Scott 2020). So no summary may drift."""
    rng, pairs, gaps = np.random.default_rng(1), [], []
    for _ in range(draws):
        chain = Chain(Prior(layout, n_factors, rng).state, rng, sweeps=sweeps)
        first, truth = summaries(chain.state), chain.state.states != 0
        drawn = [chain.step() for _ in range(steps)]
        pairs.append([list(first.values()), list(summaries(chain.state).values())])
        gaps.append((drawn[-1].chance - truth).sum(axis=(0, 2)))
    ranks = stats.rankdata(np.reshape(pairs, (2 * draws, -1)), axis=0).reshape(draws, 2, -1)
    changes = np.hstack([ranks[:, 1] - ranks[:, 0], gaps])
    t = changes.mean(axis=0) / changes.std(axis=0).clip(min=1e-9) * np.sqrt(draws)
    return dict(zip([*first, *(f"chance {r}" for r in range(len(gaps[0])))], t, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(("positions", "everything", "n_factors"), MODELS)
def test_steps_leave_the_joint_distribution_as_it_is(positions, everything, n_factors):
    """Some receivers get no further sweep, and others many."""
    layout = small_layout(positions, everything)
    found = drifts(layout, n_factors, draws=600, sweeps=np.resize([0, 8, 3], len(layout.usable)))
    assert not {name: t for name, t in found.items() if not abs(t) < 4}


@pytest.mark.slow
def test_moves_of_the_dates_leave_the_joint_distribution_as_it_is():
    """With factors, which follow a move. The intercepts have no steps, and δ is left out, since
    one from its flat prior would give the date away."""
    layout, rng, changes = small_layout((4, 8), True, moving=True), np.random.default_rng(1), []
    layout.data.design.z[:] = 0

    def watched(state):
        dates, errors = np.array(state.layout.cuts.positions), state.errors()
        fit = np.vdot(errors, state.noise.precision(state.layout).times(errors))
        return [*dates, *(dates - 6) ** 2, np.log(fit), np.log((state.controls.factors**2).sum())]

    for _ in range(500):
        state = Prior(layout, 1, rng).state
        steps = state.controls.coefficients[:, 1:3]
        layout.data.design.y[:] -= (steps @ state.layout.levels[1:3]).T
        steps[:] = 0
        first = watched(state)
        Chain(state, rng).move_dates()
        changes.append(np.subtract(watched(state), first))
    assert np.count_nonzero(np.array(changes)[:, :2]) > 10
    assert (np.abs(np.mean(changes, axis=0)) < 4 * np.std(changes, axis=0) / np.sqrt(500)).all()


def test_sweeps_keep_the_precision_and_the_units_of_the_state():
    layout, rng = small_layout((4, 8), True), np.random.default_rng(0)
    chain = Chain(state := Prior(layout, 1, rng).state, rng, sweeps=20)
    noise, slab, sigma = state.noise.precision(layout), chain._slab(), state.noise.sigma.copy()
    x = np.vstack([layout.data.design.x.T, state.controls.rows(layout)]).copy(order="C")
    tallies = np.zeros((4, *state.states.shape))
    chain._sweep(Weighted(x, layout.edges, noise.main, noise.beside), slab, noise, tallies)
    assert (state.noise.sigma != sigma).all()
    np.testing.assert_allclose(slab.units, chain._slab().units)
    for name, expected in vars(state.noise.precision(layout)).items():
        np.testing.assert_allclose(getattr(noise, name), expected)


@pytest.mark.slow
def test_a_sampler_that_is_slightly_wrong_would_be_caught(monkeypatch):
    """This one adds 0.3 to each link's log odds."""
    right, bonus = Density.steps, np.array([0, 0.3, 0])
    monkeypatch.setattr(Density, "steps", lambda *arguments: right(*arguments) + bonus)
    assert drifts(small_layout((6,), False), 0, draws=300)["links 0"] > 4
