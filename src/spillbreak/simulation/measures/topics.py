"""Where a measure can appear: the tables of the cases, and the headings of the targets.

The tables' titles and notes are in `report/monte_carlo/case_tables.py`, so that an edit to them
reruns no replication.
"""

from typing import get_args

from spillbreak.simulation.cases import CaseSuite
from spillbreak.simulation.designs import HARDER, SUITES
from spillbreak.simulation.measures.measure import Target, Topic, Where

IN_CASES = Where(suite=get_args(CaseSuite))
IN_DESIGNS = Where(suite=("paper", "no_break", *HARDER))
"""Without the suite `inference`, which scores only the break test and the date interval."""
IN_BOTH = Where(suite=("paper", "no_break", *HARDER, *get_args(CaseSuite)))

FALSE_FINDINGS = Topic("cases_false_findings", Where(suite=("real_noise", "stress")))
LINKS = Topic("cases_links", Where(holds=("links", "break", "private")))
BREAKS = Topic("cases_breaks", Where(holds=("break", "changes")))
PRIVATE_EFFECT = Topic("cases_private_effect", Where(holds="private"))
LIGHT_TUNNEL = Topic("cases_light_tunnel", Where(case="light_tunnel"))
MALAYSIA = Topic("cases_malaysia", Where(family=("malaysia", "malaysia_majors")))
INTERVALS = Topic("features_intervals", Where(suite="features"))
CHANGES = Topic("features_changes", Where(holds=("changes", "break", "known_date")))
KNOWN_DATES = Topic("features_known_dates", Where(holds="known_date"))
OWN_LAGS = Topic("features_own_lags", Where(holds="own_lags"))
GRANGER = Topic("features_granger", Where(holds="granger"))
GAPS = Topic("features_gaps", Where(holds="gaps"))
PRIOR = Topic("features_prior", Where(holds="prior"))
PRIOR_WEIGHTS = Topic("features_prior_weights", Where(holds="prior"))
WEAK_LINKS = Topic("features_weak_links", Where(holds="weak"))
CHANNELS = Topic("features_channels", Where(holds="channel"))
SPATIAL_LAG = Topic("features_spatial_lag", Where(holds="spatial_lag"))
ALIKE_SOURCES = Topic("features_alike_sources", Where(holds="alike"))
WARNINGS = Topic("features_warnings", Where(method="pooled"))

_POOLED = Where(method="pooled")
ON_NOISE = Target("pooled, on real and awkward noise", _POOLED | FALSE_FINDINGS.where)
ON_FEATURES = Target("pooled, features", _POOLED | IN_CASES)
OF_PUBLISHED = Target("published, on the paper's designs", {"method": "published"})
ON_PAPER = Target("pooled, on the paper's designs", _POOLED | {"suite": "paper"})
ON_HARDER = Target("pooled, on the harder designs", _POOLED | {"suite": HARDER})
ON_INFERENCE = Target("pooled, inference", _POOLED | {"suite": tuple(SUITES)})
HEADINGS = ON_NOISE, ON_FEATURES, OF_PUBLISHED, ON_PAPER, ON_HARDER, ON_INFERENCE
"""Targets with no bounds yet. Each makes those under its heading, with `aim`."""
