"""The constants of this method. All were fixed on simulations."""

# The Lasso's penalty

LEVEL = 1.5
"""In standard deviations of the noise."""
ROOMY_PERIODS, ROOMY_SOURCES = 36, 0.65
"""That level holds from this many periods, up to this many sources a period."""

# The search for a date

EVEN_SHARE, LASTING_SHARE = 0.7, 0.5
"""Of the penalty with no break: split among the networks of an even scan; on lasting links."""
STRICT_PENALTY = 1.4
"""Of the Lasso that chooses between the scans, as a multiple."""
EVEN_MARGIN = 3
"""Parameters by which the even scan's date must beat the plain one's."""
DENSE = 0.18
"""That Lasso's share of selected links above which the even scan needs no such lead."""

# The criterion

DATE_CHARGE = {"spillover": 2, "private": 4, "both": 4}
"""Parameters that are counted for a searched date, beyond those that the break adds."""
STRICTER_LINK_CHARGE = 1.5
"""For each link, as a multiple of what a stricter level adds to the squared penalty."""
THIRD_NETWORK_CHARGE = 0.5
"""For each unit with a third network: a few links fit any regime that is short enough."""

# The permutation test that may overrule the criterion

NARROW = 3.0
"""A lead in the criterion below this, over the number of periods, is narrow."""
TO_ADD, TO_KEEP = 0.005, 0.05
"""The p-values that add a break which the criterion passed over, and keep one that led narrowly."""
DRAWS, FIRST_DRAWS, HOPELESS = 999, 49, 0.25
"""Most panels need only the first draws, after which their p-value is above `HOPELESS`."""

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
BURN_IN = 0.75
"""Steps spent settling, as a share of those that are averaged."""
PASSES = 10
"""Passes over the links between updates of everything else, which cost about as much."""
QUIETEST = 0.05
"""The least noise, as a share of its first estimate."""

# The private effect's standard error

FEWEST_CLUSTERS = 5
"""A group needs this many units whose z varies to cluster its errors by unit."""
MOST_MISSING_INFORMATION = 0.9
"""The largest share of a score's slope that the chain's noisy estimate of that may take."""
