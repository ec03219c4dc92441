"""The constants of this method, each with its reason.

All were fixed on panels with a known truth. benchmarks/constants.py shows what each is worth.
"""

# The break test

LEVEL = 0.004
"""A break needs a p-value below this. A fit makes several tests, and any one can spoil it."""
DRAWS = 1999
"""Enough for a p-value below the level even when two parts share it."""
HOPELESS = 15
"""Resampling stops once this many draws have reached the statistic."""
MOST_DATES = 32
"""That a scan tries. Neighbouring dates of a long panel say nearly the same."""
NEARBY = 12
"""Periods on each side that give a residual its scale, since volatility drifts within a regime."""
LEAST_SQUARE = 0.2
"""The least such scale, squared. Where the fit is exact, what is left is only the fit's error."""
PERIOD_PRIOR = 4.0
"""Units' worth of pull towards 1 on each period's scale, which a few units cannot measure."""
GIVEN_BACK = 0.5
"""Of what the null's links soak up. With less a short regime hides, and with more noise passes."""

# The dates

FAR_MOVE = 2.0
"""Standard errors that a date must gain by a move, or it drifts where the model fits badly."""
MOST_DISPERSION = 1.5
"""Of a period's evidence on the date, over what the model implies. Real noise stays below it."""
MOST_LEVERAGE = 0.8
"""Of a period on its own regime. A few draws can put it above 1, which is impossible."""

# The prior on links

SMALLEST_SIZE = 2.8
"""In standard errors. Smaller typical links could not be told from none, nor be counted."""
UNSEEN_FACTORS = 0.3
"""Taken from each link's log odds where there are factors, for those too weak to be counted."""
NARROWEST = 0.15
"""The least relative spread of link sizes, and of receivers' scales around their noise."""
EXPECTED_SPREAD = 0.35
"""The prior's guess at that of link sizes, which is worth two links."""
WIDEST = 2.0
"""The largest spread of the scales' logs. With no links to hold it, it would drift without end."""
TYPICAL_LINKS = 20.0
"""The prior has seen this many links of the typical size, and half a link of any other."""
CONCENTRATIONS = (0.5, 2.0, 8.0, 32.0, 1000.0)
"""How alike the sources are in density: from a few hubs to all the same."""
KEEPING = (0.0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97)
"""The chances that a pair keeps its state at a break. Half of the prior is on the first."""
RESIZED_SHARES = (0.0, 0.03, 0.1, 0.3, 0.6, 0.9)
"""Of the links that outlast a break, those that change size. Half the prior is on the first."""
PAIR_WEIGHT_SPREAD = 1.5
"""Of the prior on what one standard deviation of a pair covariate adds to a link's log odds."""

# The noise

FREEDOMS = (1000.0, 40.0, 15.0, 8.0, 5.0, 3.0, 2.0, 1.0)
"""Degrees of freedom, from normal to Cauchy. Half of the prior is on the first."""
AUTOCORRELATION_SPREADS = (0.0, 0.05, 0.1, 0.2, 0.35)
"""Of the units' coefficients around their mean. Half of the prior is on the first."""
CLEAR_RESPONSE = 750.0
"""The sum of squares of x's and z's effects, beyond which own lags differ from autocorrelation."""
LAGGED_ERRORS = 2
"""That own lags allow for. With one, a lag would take up a moving average or a slow drift."""
LAGGED_ERROR_SPREAD = 0.2
"""Of the prior on the first, which decides where the data cannot say whose persistence it is."""
MOST_PERSISTENT = 0.95
"""Of an autocorrelation. Nearer 1, the intercept is lost."""
QUIETEST = 1e-3
"""The least noise, as a share of the outcome's spread, so that an exact peg can be fitted."""

# The factors

ABOVE_EDGE = 1.2
"""A factor's eigenvalue over the Marchenko–Pastur edge, which noise reaches by chance."""
UNITS_A_FACTOR, PERIODS_A_FACTOR = 4, 8
"""With more factors than these allow, too little would be left to find the links."""
EXCHANGE_GAIN = 4.0
"""In log evidence. An exchange between a hub and the factors gains a little by chance alone."""

# The chain

PERIODS_A_FIRST_LINK = 7.0
"""At least so many for each link that the first step expects of a receiver."""
ROUND = 6
"""Steps between two counts of the factors, or two moves of the dates."""
COUNTS = 3
"""Rounds that start with a count, since links that are still missing pass for a factor."""
MOST_ROUNDS = 8
"""In which the dates may move."""
PASSES, SEARCH_PASSES = 10, 4
"""Over the links in each step: for the estimates, and in the search, which needs less."""
BURN_IN = 0.25
"""Further steps before the averaging starts, as a share of those that are averaged."""
DISPUTED = 0.1
"""The share of links on which the chain's two halves may differ. With more, q-values run low."""
MOST_RUNS = 5
"""Of `sampler_steps` each. Links near one half stay disputed however long the chain runs."""

# The private effect's standard error

FEWEST_CLUSTERS = 5
"""A group needs this many units whose z varies to cluster its errors by unit."""
MOST_MISSING_INFORMATION = 0.9
"""The largest share of a score's slope that the chain's noisy estimate of that may take."""
