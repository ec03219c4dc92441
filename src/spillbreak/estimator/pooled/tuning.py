"""The constants of this method, each with its reason.

All were fixed on panels with a known truth. benchmarks/constants.py shows what each is worth.
"""

# The break test

LEVEL = 0.04
"""The level of the test for a first break. It leaves room under 5% for what real noise adds."""
FURTHER_LEVEL, PART_LEVEL = 0.01, 0.005
"""The levels for a further break, and for a break's second part. They are strict, since any false
one spoils a true model."""
MOST_DRAWS, DOUBT = 5000, 0.005
"""The test's limit on draws, and its risk in stopping sooner. It counts the draws that reach the
data's statistic, and stops once a true p-value at the level would make so extreme a count less
likely than `DOUBT`."""
FAR_OUT = 2.0
"""The distance from a regressor's median beyond which the test damps a value, as a multiple of the
distance that holds 90% of its values. Undamped, a crash in x and y would set the slopes on its side
of every date."""
NEARBY, USUAL_CELLS = 5.0, 10.0
"""The bandwidth, in periods, of the local spread that scales a unit's residuals, and the usual
cells that are added to a period's spread. Less of either would scale away the change itself."""
MOST_DATES = 24
"""The most dates that the test tries in a regime. Neighbours in a long one say nearly the same."""
MOST_BLOCKS = 80
"""The most blocks of periods that the test shuffles in a regime. With fewer, a short one has too
few orders. Longer blocks keep more dependence."""

# The dates

STEPS_A_MOVE = 2
"""The steps for each move of the dates. A move costs a third of a step, and finds little new until
the links have moved."""
HELD_OUT, MOST_RECENTRINGS = 0.4, 4
"""The share of the shortest regime that `warm_up.recentre` leaves out on each side of a date, and
the most times that it does so."""
UNPEGGED = 10.0
"""A peg has ended where the typical residual grows by this factor from the `QUIETEST`."""
CLEARLY_WORSE = 3.0
"""Standard errors by which a chain at other dates must fit worse than the best, to start again."""

# The prior on links

SMALLEST_SIZE = 2.8
"""The smallest size of a distinct link, in standard errors. Smaller ones could not be told from
none, nor counted."""
N_SIZES = 12
"""The number of sizes of each sign. The largest is over a thousand standard errors, which an exact
peg needs."""
SIZE_COUNT = 3.0
"""The links that the prior on the sizes' shares is worth."""
ALIKE = (1.0, 2.0)
"""The prior counts of links that take their size from their own network, and from all."""
FAINTEST = 1.2
"""The largest spread of the faint links, in standard errors. Wider, it would hide distinct ones."""
OWN_LAG_STRETCH = 4.0
"""The factor that widens the faint part of a unit's link from its own past, since units differ in
that link as a rule."""
MEAN_SPREAD = 0.5
"""The prior spread of the faint links' mean, as a multiple of their own spread. That is the ratio
where a fifth of the pairs have one size of link. With more, many weak links pass for a few that are
all alike, or for a shock."""
DENSITY_SPREAD, SENDER_SPREAD = 1.5, 1.0
"""The prior spread of the sources' mean log odds of a link, around one link a receiver, and the
usual spread of the sources around that mean."""
STRETCH = (0.3, 0.15, 0.15)
"""The prior on the logs by which receivers stretch the sizes: the centre and the spread of their
mean, and their usual spread around it."""
PAIR_WEIGHT_SPREAD = 1.5
"""The prior spread of what one standard deviation of a pair covariate adds to a link's log odds."""

# The noise

FREEDOMS = (1000.0, 40.0, 15.0, 8.0, 5.0, 3.0, 2.0, 1.0)
"""The degrees of freedom ν allowed, from normal to Cauchy. Half of the prior is on the first."""
NOISE_SPREAD = 3.0
"""The prior spread of log σ, where σ is a unit's noise over its outcome's spread."""
PERSISTENCE_SPREAD = 0.1
"""The usual spread of the units' autocorrelations around their mean, on the scale of atanh."""
CLEAR_RESPONSE = 750.0
"""The `warm_up.response` of y to x and z beyond which own lags can be told from autocorrelation."""
LAGGED_ERRORS = 2
"""The lags of the errors that own lags allow for. With one, a lag of y would take up a moving
average or a slow drift."""
LAGGED_ERROR_SPREAD = 0.2
"""The prior spread of the first lagged error's coefficient. It decides where the data cannot say
whether the persistence is y's or the errors'."""
WORSE_THAN_MEAN = 1.2
"""The ratio of a fit's squared errors to those of the units' means beyond which own lags have
diverged. Chance and the correction for bias stay below it."""
MOST_PERSISTENT = 0.95
"""The largest autocorrelation, in size. Nearer 1, the intercept is lost."""
QUIETEST = 1e-3
"""The least noise, as a share of the outcome's spread, so that an exact peg can be fitted."""

# The factors

ABOVE_EDGE = 1.2
"""The multiple of the Marchenko–Pastur edge that a factor's eigenvalue must reach, since noise
reaches the edge itself by chance."""
UNITS_A_FACTOR, PERIODS_A_FACTOR = 4, 8
"""The fewest units and periods for each factor. With more factors, too little would be left to find
the links."""

# The chain

PERIODS_A_FIRST_LINK = 7.0
"""The fewest periods for each link that a chain's first step expects a receiver to have."""
ROUND = 6
"""The steps in a round of the warm-up, and so between two counts of the factors."""
COUNTS = 3
"""The number of the pilot's rounds. Each starts by counting the factors anew, since links that are
still missing pass for a factor."""
FIRST_SWEEPS = 4
"""Further sweeps in each early step of a warm-up. Without them a dense network comes in slowly."""
IN_DOUBT, FEWEST_VISITS = 0.05, 0.2
"""A link of chance p is redrawn in fewer sweeps if its variance p (1 − p) is below `IN_DOUBT`, down
to a share of `FEWEST_VISITS`."""
MOST_RUNS, MOST_WORK = 32, 120_000
"""The limits on the runs of `sampler_steps`, and on their number times the panel's pairs and cells.
Each comes to some ten seconds."""
LONE_RUNS = 3
"""The limit on runs for a single chain, which each of a check's hundreds of refits has."""
MANY_DISPUTES = 0.3
"""The number of disputes, as a multiple of `sampler_steps`, at which chains may give up. With more,
they would take ten times as long to agree."""
MOST_ERROR, MOST_RHAT = 0.06, 1.1
"""The Monte Carlo error of a probability, and the R-hat of an effect, up to which chains agree."""
AIMED_ERROR = 0.045
"""The Monte Carlo error to which chains that agree go on. Among many looks, a larger error would
seem small by chance."""

# The private effect's standard error

FEWEST_CLUSTERS = 5
"""A group needs this many units whose z varies to cluster its errors by unit."""
MOST_MISSING_INFORMATION = 0.9
"""The largest share of a score's slope that doubt about the links may take away, since the chain's
estimate of that share is noisy."""
