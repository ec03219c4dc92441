"""The link prior of a study of countries, from the covariates that its regressions use."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from spillbreak.errors import InputError
from spillbreak.explain.pairs import read_pair_files
from spillbreak.panel.panel import Panel, PriorKnowledge
from spillbreak.reading.pairs.link_prior import check_covariates, prior_knowledge
from spillbreak.text import listing

_LOGGED = ("distance", "trade")


def country_prior(
    names: Sequence[str], paths: Sequence[str], panel: Panel
) -> tuple[PriorKnowledge | None, list[str]]:
    """A link prior from each covariate's mean over the panel's years, and notes on it.

    A covariate with no data, or whose weight these countries cannot show, is left out with a note.
    It is no mistake, since a study may inherit `names` and have other sources or countries.
    """
    means = read_pair_files(paths, panel.units).over(panel.periods)[0] if paths else pd.DataFrame()
    known, kept = None, dict[str, pd.Series]()
    absent, alike = [], []
    for name in dict.fromkeys(names):
        if name not in means or means[name].isna().all():
            absent.append(name)
            continue
        values = means[name]
        if name in _LOGGED:  # A pair that does not trade counts as the one that trades least.
            name, values = f"log {name}", np.log(values.clip(lower=values[values > 0].min()))
        wider = prior_knowledge(pd.DataFrame(kept | {name: values}).reset_index(), panel)
        try:
            check_covariates(wider, panel)
        except InputError:
            alike.append(name)
        else:
            known, kept[name] = wider, values
    reasons = {
        "for lack of data": absent,
        "which these countries do not tell apart from a constant and the other covariates": alike,
    }
    notes = [f"The link prior goes without {listing(n)}, {why}." for why, n in reasons.items() if n]
    if gaps := [f"{n} for {v.isna().sum():,}" for n, v in kept.items() if v.isna().any()]:
        notes.append(f"The link prior lacks {listing(gaps)} of the pairs, and takes the mean.")
    return known, notes
