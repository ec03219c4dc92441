"""Rescaling, reordering or renaming units changes no conclusion."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from planted import planted_panel
from stages import candidates, fitted
from threadpoolctl import threadpool_info, threadpool_limits

from spillbreak.checks.break_test import break_test
from spillbreak.checks.date_interval import date_interval
from spillbreak.estimator.methods import settings_for

quick = settings(max_examples=6, deadline=None, derandomize=True)


def noisy_panel(seed):
    """Noisy enough that many links are in doubt."""
    return planted_panel(9, 36, ((14, "spillover"),), 0.3, (0.0, 2.0), 1.2, x_mean=0.5, seed=seed)[
        0
    ]


def assert_same(fit, other, order, link_scale, effect_scale):
    assert [each.breaks for each in other.candidates] == [each.breaks for each in fit.candidates]
    assert other.dating.breaks == fit.dating.breaks
    links = fit.network.effect[:, order][:, :, order]
    np.testing.assert_allclose(other.network.effect / link_scale, links, atol=1e-6)
    for name in ("estimate", "std_error"):
        found, expected = (getattr(each.private_effects, name) for each in (other, fit))
        np.testing.assert_allclose(found / effect_scale, expected, atol=1e-6)
    np.testing.assert_array_equal(
        other.private_effects.membership, fit.private_effects.membership[order]
    )
    np.testing.assert_array_equal(date_interval(other), date_interval(fit))
    assert break_test(other, 99).p_value == break_test(fit, 99).p_value


@quick
@given(st.integers(0, 99), st.sampled_from(["published", "pooled"]), st.sampled_from([1, 2]))
def test_order_names_and_common_units(seed, method, groups):
    panel, order = noisy_panel(seed), np.random.default_rng(seed).permutation(9)
    moved = replace(
        panel,
        y=1e4 * panel.y[:, order] + 7,
        x=1e-3 * panel.x[:, order],
        z=50 * panel.z[:, order],
        units=tuple("ihgfedcba"),
    )
    fit, other = (fitted(p, settings_for(method), 1, groups=groups) for p in (panel, moved))
    assert_same(fit, other, order, 1e7, 200)


@pytest.mark.slow
@quick
@given(st.integers(0, 99), st.sampled_from([1, 2]))
def test_pooled_with_each_unit_on_a_scale_of_its_own(seed, groups):
    panel = noisy_panel(seed)
    receiver, source = 10 ** np.random.default_rng(seed).uniform(-3, 3, (2, 9, 1))
    moved = replace(panel, y=panel.y * receiver.T, x=panel.x * source, z=panel.z * receiver)
    fit, other = (fitted(p, settings_for("pooled"), 1, groups=groups) for p in (panel, moved))
    assert_same(fit, other, np.arange(9), receiver[:, None] / source, 1)
    np.testing.assert_allclose(other.network.probability, fit.network.probability, atol=1e-6)


def test_stages_use_one_thread_and_restore_the_callers():
    def threads():
        return {each["num_threads"] for each in threadpool_info() if "numpy" in each["filepath"]}

    during = []
    with threadpool_limits(2):
        before = threads()
        candidates(noisy_panel(0), settings_for("pooled"), 1, lambda *_: during.append(threads()))
        assert threads() == before
    assert during == [{1} if before else set()]
