"""The measures of a pair covariate, weak links, a channel, alike sources and a fit's warnings."""

from functools import partial

from spillbreak.arrays import Floats
from spillbreak.checks.cautions import cautions_by_topic
from spillbreak.estimator.core.values import Uncertainty
from spillbreak.simulation.cases import holding_all_but
from spillbreak.simulation.fits import CaseFit
from spillbreak.simulation.measures import topics
from spillbreak.simulation.measures.measure import Headline, Measure, given
from spillbreak.simulation.measures.topics import CHANNELS, ON_FEATURES, PRIOR_WEIGHTS, WARNINGS
from spillbreak.simulation.shapes import ALIKE, CHANNEL_EFFECT, THEIR_RECEIVER

_CHANNEL = 0, 0, 1
"""The one channel's place among regimes × covariates × terms."""


def _covers(bounds: Uncertainty, at: int | tuple[int, ...], true: float) -> bool:
    return bounds.low[at] <= true <= bounds.high[at]


def _chances(fit: CaseFit) -> Floats:
    """The probabilities of the true source and of its near copy, for the link that both fit."""
    return given(fit.network.probability)[0, THEIR_RECEIVER, ALIKE, 0]


_weight, _weak, _twin = (partial(Measure, table) for table in ("weight", "weak", "twin"))
_channel, _alike = partial(Measure, "channel"), partial(Measure, "alike")
_warned = partial(Measure, "warned", where=topics.IN_CASES)

true_bias = _weight(
    "Bias, true covariate",
    lambda fit: given(fit.network.prior_weights).estimate[0] - fit.draw.prior_weight,
    [PRIOR_WEIGHTS],
)
true_coverage = _weight(
    "Coverage, true covariate",
    lambda fit: _covers(given(fit.network.prior_weights).uncertainty, 0, fit.draw.prior_weight),
    [PRIOR_WEIGHTS],
    ON_FEATURES.aim("Coverage of a true covariate's weight", low=0.9),
)
useless_bias = _weight(
    "Bias, useless covariate",
    lambda fit: given(fit.twin("useless").network.prior_weights).estimate[0],
    [PRIOR_WEIGHTS],
)
useless_coverage = _weight(
    "Coverage, useless covariate",
    lambda fit: _covers(given(fit.twin("useless").network.prior_weights).uncertainty, 0, 0.0),
    [PRIOR_WEIGHTS],
    ON_FEATURES.aim("Coverage of a useless covariate's weight", low=0.9),
)

weak_coverage = _weak(
    "Coverage of true links",
    lambda fit: fit.covers(given(fit.network.uncertainty))[fit.linked].mean(),
    [topics.WEAK_LINKS],
    ON_FEATURES.aim("Coverage of many weak links", low=0.88),
)
total_share = _weak(
    "Share of the total effect",
    lambda fit: fit.scored(fit.estimates.whole_network)[0].sum() / fit.draw.links[0].sum(),
    [topics.WEAK_LINKS],
)

channel_bias = _channel(
    "Bias",
    lambda fit: given(fit.network.channels).estimate[_CHANNEL] - CHANNEL_EFFECT,
    [CHANNELS],
    decimals=3,
)
channel_coverage = _channel(
    "Coverage",
    lambda fit: _covers(given(fit.network.channels).uncertainty, _CHANNEL, CHANNEL_EFFECT),
    [CHANNELS],
    ON_FEATURES.aim("Coverage of a channel's coefficient", low=0.92),
)
false_channel = _twin(
    "False alarms if shuffled",
    lambda fit: given(fit.twin("shuffled").network.channels).p_value[_CHANNEL] <= 0.05,
    [CHANNELS],
    ON_FEATURES.aim("False alarms at 5% with a shuffled channel", high=0.07),
)

converged = Measure(
    "fit",
    "Converged",
    lambda fit: fit.converged,
    [WARNINGS, Headline("Fits that converged")],
    where=topics.IN_BOTH,
)
spatial_lag = _warned(
    "Warned of a spatial lag",
    lambda fit: "spatial lag" in given(fit.cautions),
    [topics.SPATIAL_LAG, WARNINGS],
    ON_FEATURES.aim("A spatial lag of 0.6 is warned of", low=0.9, holds="spatial_lag"),
    ON_FEATURES.aim("Any other case is", high=0.07, holds=holding_all_but("spatial_lag")),
)
sound_warned = _twin(
    "The same, with no lag",
    lambda fit: "spatial lag" in cautions_by_topic(fit.twin("sound").estimates),
    [topics.SPATIAL_LAG],
    ON_FEATURES.aim("The same panel with no lag is", high=0.07),
)
false_source = _alike(
    "Probability of the false source", lambda fit: _chances(fit)[1], [topics.ALIKE_SOURCES]
)
even = _alike(
    "Both from 0.35 to 0.65",
    lambda fit: all(0.35 <= chance <= 0.65 for chance in _chances(fit)),
    [topics.ALIKE_SOURCES],
    ON_FEATURES.aim("Two alike sources each get 0.35 to 0.65", low=1),
)
alike_sources = _warned(
    "Warned of alike sources",
    lambda fit: "alike sources" in given(fit.cautions),
    [topics.ALIKE_SOURCES, WARNINGS],
    ON_FEATURES.aim("They are warned of", low=0.9, holds="alike"),
)
factor_limit = _warned(
    "Warned of the limit on factors", lambda fit: "factor limit" in given(fit.cautions), [WARNINGS]
)
