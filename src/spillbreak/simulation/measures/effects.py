"""The measures of the private effect δ, in the designs and in the cases."""

from functools import partial

from spillbreak.simulation.averages import absolute, over_papers_mean, root_of_mean
from spillbreak.simulation.measures import topics
from spillbreak.simulation.measures.measure import Headline, Measure
from spillbreak.simulation.measures.topics import ON_FEATURES, ON_PAPER, OWN_LAGS, PRIVATE_EFFECT

_effect = partial(Measure, "private_effect", where=topics.IN_BOTH)
_on_average = partial(ON_PAPER.aim, average=True)

bias = _effect(
    "Bias of δ",
    lambda fit: fit.over_effects(lambda error, _: error),
    [PRIVATE_EFFECT, OWN_LAGS, Headline("Private effect, absolute bias")],
    _on_average("Private effect, absolute bias", high=0.015, scale=absolute),
    decimals=3,
)
squared_error = _effect(
    "Squared error of δ", lambda fit: fit.over_effects(lambda error, _: error**2), average=None
)
rmse = _effect(
    "RMSE of δ",
    (squared_error,),
    [PRIVATE_EFFECT, Headline("Private effect, RMSE")],
    _on_average("Private effect, RMSE", high=0.043),
    _on_average("Private effect, RMSE × the paper's", high=0.75, scale=over_papers_mean),
    average=root_of_mean,
)
coverage = _effect(
    "Coverage of δ",
    lambda fit: fit.over_effects(lambda _, covered: covered),
    [PRIVATE_EFFECT, OWN_LAGS, topics.GAPS, Headline("Coverage of its 95% interval")],
    topics.ON_NOISE.aim("Coverage of δ in real noise", low=0.9, holds="private"),
    ON_FEATURES.aim("Coverage of an own lag at T=20", low=0.9, holds="own_lags"),
    ON_FEATURES.aim("Coverage of δ with a tenth missing", low=0.9, holds="gaps"),
    _on_average("Coverage of its 95% interval", low=0.93, high=0.97),
    ON_PAPER.aim("Coverage of its 95% interval", low=0.9),
    topics.ON_HARDER.aim("Coverage of the private effect's 95% interval", low=0.9),
)
plain_bias = Measure("twin", "Bias as a plain z", bias.in_twin("plain"), [OWN_LAGS], decimals=3)
plain_coverage = Measure("twin", "Coverage as a plain z", coverage.in_twin("plain"), [OWN_LAGS])
