"""How often a method would find a network and a break that are truly there."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from spillbreak.checks.break_test import break_test, own_test
from spillbreak.checks.planting import Planted
from spillbreak.checks.refits import Refits, Unavailable, attempt
from spillbreak.estimator.core.diagnosis import NoRoomError
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import LinkRegime, spillover_regimes
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.settings import RefitSettings
from spillbreak.estimator.core.values import Evidence
from spillbreak.estimator.pipeline import estimate, prepare

FINDINGS = ("break", "date", "links")
TRUE, NO_NETWORK = WORLDS = ("if_true", "if_no_network")
LITTLE = 0.5
"""The power below which a test mostly misses, so that its silence is no evidence."""
LEVEL = 0.05
TEST_DRAWS = 199
"""The level and draws of the break test, for a method that does not test as it fits."""
PERIODS_A_SLIP = 40
"""A date that comes back may be one period off for every so many in the panel."""
BEST_CASE = (
    "This is a best case: links that were picked for their size are too large, the residuals "
    "of a fit are too small, and random signs take any persistence out of the noise."
)


@dataclass(frozen=True, eq=False, repr=False)
class Power:
    """How often each finding comes back if the planted model is true, and with no network."""

    draws: pd.DataFrame
    """One row a `world` and `draw`: whether a `break` is found, whether it is at the planted
    `date`, and the share of the planted `links` that are found."""
    n_links: int
    """The number of planted links, over all regimes."""
    has_break: bool
    """Whether a break was planted. If not, every break that is found is false."""
    level: float
    """The level of the test by which a break counts as found."""
    tolerance: int
    """The periods by which a date may be off."""

    @property
    def table(self) -> pd.DataFrame:
        """One row a `finding`, with its share `if_true` and `if_no_network`. NaN for a date or
        links that were not planted, and for a date that was given."""
        shares = self.draws.groupby("world")[list(FINDINGS)].mean().loc[list(WORLDS)].T
        return shares.rename_axis(index="finding", columns=None).reset_index()

    @property
    def n_draws(self) -> int:
        return self.draws["draw"].nunique()

    def share(self, finding: str, world: str = TRUE) -> float:
        return float(self.draws.loc[self.draws["world"] == world, finding].mean())

    def __repr__(self) -> str:
        table = self.table.to_string(index=False, float_format="{:.2f}".format)
        return f"Power: {self.n_draws} panels of each kind\n{table}\n{BEST_CASE}"


def power(
    estimates: Estimates,
    model: Model,
    draws: int = 40,
    truth: Estimates | None = None,
    *,
    sparing: bool = False,
) -> Refits[Power]:
    """Plant the `truth`, by default the fit itself, and fit `model` to each panel that is drawn.

    `model` is what the fit was asked for, so whatever it left open is found anew each time.
    `sparing` shortens the refits' chains, whose noise averages out over the panels.
    If `sparing`, each refit's chain takes the fewest steps that are allowed.
    """
    planted, settings = truth or estimates, RefitSettings.like(estimates.settings, sparing)
    worlds = {TRUE: Planted.network(estimates, planted), NO_NETWORK: Planted.no_network(estimates)}
    tolerance = estimates.panel.n_periods // PERIODS_A_SLIP

    def refit(draw: int, world: str) -> tuple[dict[str, Any], Evidence | None]:
        estimator = prepare(worlds[world].panel(draw), settings)
        found, test = dict.fromkeys(FINDINGS, np.nan), None
        # Breaks that fall anywhere may leave no room for the last of several.
        with suppress(NoRoomError):
            fit = estimate(estimator, model)
            found, test = _found(fit, planted, tolerance), own_test(fit)
        return {"world": world, "draw": draw, **found}, test

    n_links = sum(each.n_links for each in spillover_regimes(planted))
    return Refits(
        [partial(refit, *each) for each in product(range(draws), worlds)],
        partial(_tallied, n_links, bool(planted.dating.breaks), tolerance),
    )


def _tallied(
    n_links: int, has_break: bool, tolerance: int, refits: list[tuple[dict, Evidence | None]]
) -> Power:
    """The `Power` of the refits. Each gives its row, and any `own_test` of no break."""
    level = next((test.level for _, test in reversed(refits) if test), LEVEL)
    return Power(pd.DataFrame(row for row, _ in refits), n_links, has_break, level, tolerance)


def _found(refit: Estimates, truth: Estimates, tolerance: int) -> dict[str, Any]:
    """One refit's value for each of the `FINDINGS`, or NaN where there is nothing to find."""
    planted, dated = ([each.position for each in fit.dating.breaks] for fit in (truth, refit))
    near = all(any(abs(at - other) <= tolerance for other in dated) for at in planted)
    networks = spillover_regimes(refit)
    kept = np.concatenate([_kept(each, networks) for each in spillover_regimes(truth)])
    return {
        "break": _finds_break(refit),
        "date": float(near) if planted and not refit.dating.known else np.nan,
        "links": kept.mean() if len(kept) else np.nan,
    }


def _finds_break(refit: Estimates) -> float:
    """1 if a test finds a break, and 0 if not. An information criterion can pick one in noise."""
    if own := own_test(refit):
        return float(own.supported)
    test = attempt(break_test, refit, TEST_DRAWS)
    return np.nan if isinstance(test, Unavailable) else float(test.p_value <= LEVEL)


def _kept(true: LinkRegime, networks: list[LinkRegime]) -> np.ndarray:
    """For each true link, whether the refit has it with the same sign. It is looked for in the
    network that shares most periods with its regime."""

    def overlap(other: LinkRegime) -> int:
        return min(true.span.stop, other.span.stop) - max(true.span.start, other.span.start)

    alike = true.effect * max(networks, key=overlap).effect > 0
    return alike[true.linked].sum(axis=-1) > 0
