"""The data of a saved result: one function of a fit for each `Saved` in `report/exhibits.py`."""

import pandas as pd

from spillbreak.answers import effects as of_effects
from spillbreak.estimator.core import network_tables, tables
from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.residuals import residuals_table

links = tables.links_table
criterion = tables.criterion_table
groups = tables.groups_table
changes = network_tables.changes_table
connectedness = network_tables.connectedness_table
link_prior = network_tables.link_prior_table
channels = network_tables.channels_table
residuals = residuals_table


def private_effects(fit: Estimates) -> pd.DataFrame:
    return tables.private_effects_table(fit.panel, fit.dating.breaks, fit.private_effects)


def effects(fit: Estimates) -> pd.DataFrame:
    return of_effects.effects(fit).table
