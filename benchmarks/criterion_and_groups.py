"""What the paper's text allows for its criterion and its groups, tried on the real panel.

    ./run && python benchmarks/criterion_and_groups.py

The paper picks one break in the spillovers, with one in both effects close behind, and one group,
with two next. Nothing here sets a default: it shows which readings would give those choices.
"""

import argparse
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from spillbreak.bundle import ROOT
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.segmentation import segment
from spillbreak.estimator.pipeline import diagnose, estimate, estimate_at, prepare
from spillbreak.estimator.published.criterion import criterion
from spillbreak.estimator.published.penalty import lasso_at, least_squares_at
from spillbreak.estimator.published.post_lasso import post_lasso
from spillbreak.files import read_value
from spillbreak.replication.claims import read_claims
from spillbreak.replication.verdicts import rand_index


def residual_readings(estimator, dating):
    """The squared errors and the number of links, by the fit that they are taken from."""
    design, breaks = estimator.with_noise, dating.breaks
    lasso = lasso_at(design, breaks)
    shrunk = design.regression(breaks).residuals(lasso.coef, lasso.own)
    effects = estimate_at(estimator, dating).private_effects
    last = post_lasso(design, breaks, effects.contribution(estimator.panel.z))
    refit = least_squares_at(design, breaks, lasso)
    return {
        "step 1, refitted": (2 * refit.objective, np.count_nonzero(lasso.coef)),
        "step 1, shrunk": ((shrunk**2).sum(), np.count_nonzero(lasso.coef)),
        "step 7": (2 * last.objective, np.count_nonzero(last.coef)),
    }


def criterion_rows(panel, own):
    for penalty, count in product((1, 2, 3), ("selected", "printed")):
        settings = own.model_copy(update={"penalty": penalty, "count": count})
        estimator, scores = prepare(panel, settings), {}
        for dating in diagnose(estimator, [Model()])[Model()].candidates:
            name = ", ".join(f"{b.kind} {panel.periods[b.position - 1]}" for b in dating.breaks)
            for errors, fit in residual_readings(estimator, dating).items():
                scores.setdefault(errors, {})[name or "none"] = criterion(
                    estimator.with_noise, dating.breaks, *fit
                )
        for errors, values in scores.items():
            best, second = sorted(values, key=values.get)[:2]
            yield {
                "penalty": penalty,
                "count": count,
                "errors": errors,
                "best": best,
                "second": second,
            }


def group_rows(panel, own, papers_groups):
    def agreement(membership):
        groups = [np.array(panel.units)[membership == group].tolist() for group in (0, 1)]
        return {"smaller": min(map(len, groups)), "rand": rand_index(papers_groups, groups)}

    def grouping_of(settings):
        model = Model(kinds=("spillover",), compare_groups=True)
        return estimate(prepare(panel, settings), model).grouping

    for selection, split in product(("standardised", "adaptive"), ("contiguous", "alternating")):
        settings = own.model_copy(update={"selection": selection, "split": split})
        grouping = grouping_of(settings)
        best, second = 1 + np.argsort(grouping.criteria)[:2]
        effects = f"DML, {selection}, {split}"
        yield dict(effects=effects, best=best, second=second, **agreement(grouping.memberships[1]))
    design, breaks = prepare(panel, own).with_noise, grouping_of(own).dating.breaks
    lasso = lasso_at(design, breaks, unit_effects=True)
    refit = least_squares_at(design, breaks, lasso, unit_effects=True)
    for effects, fit in {"step 1, shrunk": lasso, "step 1, refitted": refit}.items():
        yield dict(effects=effects, **agreement(segment(fit.own.T, 2)[1]))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--dir", type=Path, default=Path(), help="where `paper` was built")
    derived = parser.parse_args().dir / "data/derived/paper"
    fit = read_value(derived / "published/estimates.pkl")["stated"]
    published = ROOT / "config/published"
    claims = read_claims(published / "claims.yaml", published / "determinants.csv").claims
    groups = next(each.paper for each in claims if each.id == "group_members")
    for rows in (
        criterion_rows(fit.panel, fit.settings),
        group_rows(fit.panel, fit.settings, groups),
    ):
        print(pd.DataFrame(rows).round(2).to_string(index=False), end="\n\n")


if __name__ == "__main__":
    main()
