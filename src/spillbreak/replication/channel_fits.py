"""What a panel says through known channels, by one of our methods and by two-way fixed effects."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.network_tables import channels_table
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.visibility import FOUND
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.panel.panel import Channels, Panel

FIXED_EFFECTS = "two-way fixed effects"
TOGETHER = "all together"
_STATISTICS = ["estimate", "std_error", "low", "high", "p_value"]


@dataclass(frozen=True, eq=False)
class ChannelFits:
    """Every fit is of all periods, with no break, one group and no link prior."""

    table: pd.DataFrame
    """One row a `model` (one channel alone, or `TOGETHER`), `term` and `method`. `visible` is the
    size that a test at 5% would find with the chance `FOUND`. Empty if no channel has data."""
    channels: tuple[str, ...]
    method: str
    notes: tuple[str, ...]
    """How the weights were made, and what was left out."""
    disputed: tuple[str, ...]
    """The models whose fit has not converged."""


def fit_channels(panel: Panel, settings: Settings, notes: Sequence[str] = ()) -> ChannelFits:
    """Each of the panel's channels alone, and then all together. It has one x and no gap."""
    models, tables, disputed = _models(panel.channels), [], []
    for model, channels in models.items():
        given = replace(panel, channels=channels)
        fit = estimate(prepare(given, settings), Model(breaks=0))
        disputed += [model] * (not fit.converged)
        found = {settings.method: channels_table(fit), FIXED_EFFECTS: two_way_fixed_effects(given)}
        both = pd.concat(each.assign(model=model, method=name) for name, each in found.items())
        tables += [rows for _, rows in both.groupby("term", sort=False)]
    columns = ["model", "term", "method", *_STATISTICS]
    table = pd.concat(tables or [pd.DataFrame()], ignore_index=True).reindex(columns=columns)
    table["visible"] = (ndtri(0.975) + ndtri(FOUND)) * table["std_error"]
    names = panel.channels.names if panel.channels else ()
    return ChannelFits(table, names, settings.method, tuple(notes), tuple(disputed))


def _models(channels: Channels | None) -> dict[str, Channels]:
    if channels is None:
        return {}
    alone = {
        f"{name} alone": Channels((name,), channels.weights[..., [at]])
        for at, name in enumerate(channels.names)
    }
    return alone | {TOGETHER: channels} if len(alone) > 1 else alone


def two_way_fixed_effects(panel: Panel) -> pd.DataFrame:
    """Least squares of y on its own x, each channel's weighted mean of x, z, and an effect for each
    unit and each period. Errors are clustered by unit, with t on one fewer degrees of freedom."""
    from statsmodels.regression.linear_model import OLS  # It takes a second to load.

    assert panel.channels is not None
    terms, x = ["own", *panel.channels.names], panel.x[..., 0]
    slopes = np.dstack([x, np.einsum("ijk,tj->tik", panel.channel_shares, x), panel.z])
    period, unit = np.indices(x.shape).reshape(2, -1)
    dummies = np.eye(panel.n_units)[unit], np.eye(panel.n_periods)[period, 1:]
    model = OLS(panel.y.ravel(), np.hstack([slopes.reshape(x.size, -1), *dummies]))
    fit = model.fit(cov_type="cluster", cov_kwds={"groups": unit}, use_t=True)
    with np.errstate(invalid="ignore"):  # Clustering leaves a unit's own dummy no variance.
        values = np.column_stack([fit.params, fit.bse, fit.conf_int(), fit.pvalues])
    return pd.DataFrame(values[: len(terms)], columns=_STATISTICS).assign(term=terms)
