"""The published claims and the rules that judge them, as read from config/published."""

from fractions import Fraction
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict

from spillbreak.documents import read_yaml
from spillbreak.explain.terms import CONSTANT

Rule = Literal["same", "fall", "share", "list", "effect", "members", "coefficient"]
Test = Literal["break_test", "placebo_links", "placebo_fall"]
COEFFICIENTS = "Regression coefficients"
_MODELS = {"tobit": "Tobit", "ols": "OLS"}
_REGIMES = ("before", "after")


class Rules(BaseModel):
    """config/published/claims.yaml explains each threshold."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    fall_margin: float
    share_margin: float
    list_overlap: float
    effect_std_errors: float
    effect_level: float
    rand_index: float
    coefficient_level: float
    robust_share: Annotated[float, BeforeValidator(lambda text: float(Fraction(text)))]
    robust_level: float


class Claim(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    id: str
    topic: str
    claim: str
    paper: Any
    rule: Rule
    measure: str
    """A function in `scorecard.measures`."""
    given: dict[str, Any] = {}
    """Its arguments."""
    test: Test | None = None
    imposed: bool = False
    """Whether it is true of our fit whatever the data, since the paper's model is imposed."""
    headline: bool = False
    """Whether the short scorecard shows it."""
    brief: str | None = None
    """Its name in the report's opening, if that mentions it."""

    @property
    def needs_pairs(self) -> bool:
        """Whether it is about the regressions, which are the paper's only with every covariate."""
        return self.measure in ("coefficient", "explained")


class PapersExhibit(BaseModel):
    """A figure or table of the paper."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    number: str
    title: str
    says: str
    claims: tuple[str, ...]


class Claims(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    authors: str
    rules: Rules
    claims: tuple[Claim, ...]
    exhibits: dict[str, PapersExhibit]

    def claim(self, claim_id: str) -> Claim:
        return next(each for each in self.claims if each.id == claim_id)

    @property
    def covariates(self) -> list[str]:
        """Those of the paper's regressions on pairs."""
        terms = (each.given["term"] for each in self.claims if each.topic == COEFFICIENTS)
        return [term for term in dict.fromkeys(terms) if term != CONSTANT]

    @property
    def named_links(self) -> list[tuple[str, str]]:
        """The source and the receiver of each link that the text names, as printed."""
        about_links = (each for each in self.claims if each.measure == "sources_of")
        return [(source, each.given["receiver"]) for each in about_links for source in each.paper]


def read_claims(claims: str | Path, determinants: str | Path) -> Claims:
    """The claims in the paper's text, then one for each coefficient in its table."""
    listed = read_yaml(claims)
    rows = [{"topic": topic, **row} for topic, rows in listed["claims"].items() for row in rows]
    for row in pd.read_csv(determinants, comment="#").itertuples():
        rows.append(
            {
                "id": f"{row.model}_{row.regime}_{row.term}",
                "topic": COEFFICIENTS,
                "claim": f"{_MODELS[row.model]}, {row.regime} the break: {row.term}",
                "paper": {"estimate": row.coefficient, "p_value": row.p_value},
                "rule": "coefficient",
                "measure": "coefficient",
                "given": {
                    "model": row.model,
                    "regime": _REGIMES.index(row.regime),
                    "term": row.term,
                },
            }
        )
    return Claims.model_validate({**listed, "claims": rows})
