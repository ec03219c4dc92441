"""The constants of this method, each with its reason.

All were fixed on panels with a known truth. benchmarks/constants.py shows what each is worth.
"""

# The break test

LEVEL = 0.04
"""Of the test for a first break. It leaves room under 5% for what real noise adds."""
FURTHER_LEVEL, PART_LEVEL = 0.01, 0.005
"""For each further break, and for a break's second part. Any false one spoils a true model."""
MOST_DRAWS, DOUBT = 5000, 0.005
"""The test draws until a p-value at the level would give its count with a chance below `DOUBT`."""
FAR_OUT = 2.0
"""Times the distance that holds 90% of a regressor's values. Beyond it, a crash in x and y would
set the slopes on its side of every date."""
NEARBY, USUAL_CELLS = 5.0, 10.0
"""A residual is scaled by its unit's periods within about so many, and by its own period with so
many usual cells added. Fewer of either would scale away the change itself."""
MOST_DATES = 24
"""That the test tries in a regime. Neighbouring dates of a long one say nearly the same."""
MOST_BLOCKS = 80
"""Of a regime. With fewer, a short one has too few orders. Longer blocks keep more dependence."""

# The dates

STEPS_A_MOVE = 2
"""Of the dates. A move costs a third of a step, and finds little new until the links have moved."""
HELD_OUT, MOST_RECENTRINGS = 0.4, 4
"""A warm-up leaves out this share of the shortest regime on each side of a date, so many times."""
UNPEGGED = 10.0
"""A peg has ended where the typical residual grows by this factor from the `QUIETEST`."""
CLEARLY_WORSE = 3.0
"""Standard errors by which a chain at other dates must fit worse than the best, to start again."""

# The prior on links

SMALLEST_SIZE = 2.8
"""Of a distinct link, in standard errors. Smaller ones could not be told from none, nor counted."""
N_SIZES = 12
"""Of each sign. The largest is some thousands of standard errors, which an exact peg needs."""
SIZE_COUNT = 3.0
"""The links that the prior on the sizes' shares is worth."""
ALIKE = (1.0, 2.0)
"""The prior counts of links that take their size from their own network, and from all."""
FAINTEST = 1.2
"""The largest spread of the faint links, in standard errors. Wider, it would hide distinct ones."""
OWN_LAG_STRETCH = 4.0
"""Of the faint part of a unit's link from its own past. Units differ in that as a rule."""
MEAN_SPREAD = 0.5
"""The spread of the prior on their mean, over their own. It is so where a fifth of the pairs have
one size of link. With more, many weak links pass for a few that are all alike, or for a shock."""
DENSITY_SPREAD, SENDER_SPREAD = 1.5, 1.0
"""Of the log odds of a link: around one link a receiver, and the usual one among sources."""
STRETCH = (0.3, 0.15, 0.15)
"""Of the logs by which receivers stretch the sizes: their mean's prior, and their usual spread."""
PAIR_WEIGHT_SPREAD = 1.5
"""Of the prior on what one standard deviation of a pair covariate adds to a link's log odds."""

# The noise

FREEDOMS = (1000.0, 40.0, 15.0, 8.0, 5.0, 3.0, 2.0, 1.0)
"""Degrees of freedom, from normal to Cauchy. Half of the prior is on the first."""
NOISE_SPREAD = 3.0
"""Of the prior on the log of a unit's noise over its outcome's spread."""
PERSISTENCE_SPREAD = 0.1
"""The usual one of the units' autocorrelations around their mean."""
CLEAR_RESPONSE = 750.0
"""The sum of squares of x's and z's effects, beyond which own lags differ from autocorrelation."""
LAGGED_ERRORS = 2
"""That own lags allow for. With one, a lag would take up a moving average or a slow drift."""
LAGGED_ERROR_SPREAD = 0.2
"""Of the prior on the first, which decides where the data cannot say whose persistence it is."""
WORSE_THAN_MEAN = 1.2
"""Squared errors over those of the units' means. Chance and the correction for bias stay below."""
MOST_PERSISTENT = 0.95
"""Of an autocorrelation. Nearer 1, the intercept is lost."""
QUIETEST = 1e-3
"""The least noise, as a share of the outcome's spread, so that an exact peg can be fitted."""

# The factors

ABOVE_EDGE = 1.2
"""A factor's eigenvalue over the Marchenko–Pastur edge, which noise reaches by chance."""
UNITS_A_FACTOR, PERIODS_A_FACTOR = 4, 8
"""With more factors than these allow, too little would be left to find the links."""

# The chain

PERIODS_A_FIRST_LINK = 7.0
"""At least so many for each link that the first step expects of a receiver."""
ROUND = 6
"""Steps between two counts of the factors."""
COUNTS = 3
"""Rounds that start with a count, since links that are still missing pass for a factor."""
FIRST_SWEEPS = 4
"""Further ones in each step of the first round. Without them a dense network comes in slowly."""
IN_DOUBT, FEWEST_VISITS = 0.05, 0.2
"""A pair whose link has a smaller variance is redrawn in fewer sweeps, down to this share."""
MOST_RUNS, MOST_WORK = 32, 120_000
"""The limits on the runs of `sampler_steps`, and on their number times the panel's pairs and cells.
Each comes to some ten seconds."""
LONE_RUNS = 3
"""The limit for a single chain, which each of a check's hundreds of refits has."""
MANY_DISPUTES = 0.3
"""For each of `sampler_steps`. With more, chains would take ten times as long to agree."""
MOST_ERROR, MOST_RHAT = 0.06, 1.1
"""The Monte Carlo error of a probability, and the R-hat of an effect, up to which chains agree."""
AIMED_ERROR = 0.045
"""Chains that agree go on to this. Among many looks, a larger error would seem small by chance."""

# The private effect's standard error

FEWEST_CLUSTERS = 5
"""A group needs this many units whose z varies to cluster its errors by unit."""
MOST_MISSING_INFORMATION = 0.9
"""The largest share of a score's slope that the chain's noisy estimate of that may take."""
