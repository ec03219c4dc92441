"""Each network of a fit with link probabilities, as the weighted regression that it is."""

from collections.abc import Iterator
from dataclasses import dataclass

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.core.design import redundant_sources
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.residuals import fit_weights
from spillbreak.panel.moments import deviations, filled


@dataclass(frozen=True, eq=False)
class RegimeFit:
    """One regime. A column is one covariate of one source, and the covariate runs fastest."""

    x: Floats
    """Periods × columns. It and the errors are centred, with 0 in a missing cell."""
    weights: Floats
    """Periods × units, as are the next two."""
    residuals: Floats
    errors: Floats
    """The residuals with the common shocks."""
    links: Floats
    """Units × columns, as are the next two. These are the links that leave the residuals."""
    probability: Floats
    estimable: Flags
    """Whether the regime can show the link. It cannot from an exact copy of an earlier column."""


def regime_fits(estimates: Estimates) -> Iterator[RegimeFit]:
    """The regression of each regime of the links. A method with no probabilities has none."""
    panel, network = estimates.panel, estimates.network
    if network.probability is None or network.errors is None:
        return
    left, common = network.errors.residuals, network.errors.common
    links = network.effect if network.mean is None else network.mean
    copies = redundant_sources(filled(panel.x).reshape(panel.n_periods, -1))
    weights = fit_weights(estimates)
    for regime in spillover_regimes(estimates):
        span, by_unit = regime.span, (panel.n_units, -1)
        yield RegimeFit(
            x=deviations(panel.x[span]).reshape(span.stop - span.start, -1),
            weights=weights[span],
            residuals=deviations(left[span]),
            errors=deviations(left[span] + common[span]),
            links=links[regime.number].reshape(by_unit),
            probability=network.probability[regime.number].reshape(by_unit),
            estimable=panel.estimable(span).reshape(by_unit) & ~copies,
        )
