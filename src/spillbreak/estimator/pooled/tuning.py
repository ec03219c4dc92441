"""The constants of this method. All were fixed on simulations."""

LEVEL = 0.005
DRAWS, HOPELESS = 999, 15
MOST_DATES = 32
NOTABLE = 2.0
PERIOD_PRIOR = 4.0
USED = [0, 1, 2, 3, 4]
FREEDOMS = (1.0, 2.0, 3.0, 5.0, 8.0, 15.0, 40.0, 1000.0)
AUTOCORRELATION_SPREADS = (0.0, 0.05, 0.1, 0.2, 0.35)
MOST_PERSISTENT = 0.95
ABOVE_EDGE = 1.1
UNITS_A_FACTOR = 4
PERIODS_A_FACTOR = 8
FACTOR_FREEDOM = 4.0
EXCHANGE_GAIN = 4.0
MOST_LEVERAGE = 0.8
ROUND = 6
MOST_ROUNDS = 8
COUNTS = 3

# The prior on links

SMALLEST_SIZE = 2.5
"""In standard errors. Smaller typical links could not be told from none, nor be counted."""
NARROWEST = 0.08
"""The least relative spread of link sizes, and of receivers' scales around their noise."""
EXPECTED_SPREAD = 0.35
"""The prior's guess at that of link sizes, which is worth two links."""
WIDEST = 2.0
"""The largest spread of the scales' logs. With no links to hold it, it would drift without end."""
CONCENTRATIONS = (0.5, 2.0, 8.0, 32.0, 1000.0)
"""How alike the sources are in density: from a few hubs to all the same."""
KEEPING = (0.0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97)
"""The chances that a pair keeps its state at a break. Half of the prior is on the first."""

# The chain

STRICT_START = 2.0
"""The start's penalty, in multiples: the chain adds true links sooner than it sheds false ones."""
BURN_IN = 0.25
"""Steps spent settling, as a share of those that are averaged."""
PASSES = 10
"""Passes over the links between updates of everything else, which cost about as much."""
QUIETEST = 1e-3
"""The least noise, as a share of its first estimate."""

# The private effect's standard error

FEWEST_CLUSTERS = 5
"""A group needs this many units whose z varies to cluster its errors by unit."""
MOST_MISSING_INFORMATION = 0.9
"""The largest share of a score's slope that the chain's noisy estimate of that may take."""
NET=0.5
NORM=0
SEARCH_PASSES=4
TYPICAL_LINKS=20
CENTRE=1
RESTART=1
