"""Every table and figure of a method's fits, declared once.

The workflow's outputs, the layout of both reports, the files of a saved result and their
description in an archive all follow from `EXHIBITS`.

An exhibit is filled in by the function of its name in the module `report/fit/KIND.py`. This module
imports none of those, so the workflow can list the files without loading pandas or matplotlib,
and an edit to a plot reruns no rule that only writes tables.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import groupby, product
from typing import Literal

from spillbreak.estimator.core.method import Method

Kind = Literal["tables", "figures", "regressions"]
"""Tables and figures need only the fits. The regressions of the links need pair data too."""
Place = Literal[
    "opening", "breaks", "network", "answers", "private", "residuals", "prior", "regressions"
]
"""The parts of a report that hold exhibits."""


@dataclass(frozen=True)
class Outline:
    """What decides which exhibits a method has. A study knows all of it before it fits anything."""

    method: Method
    models: Collection[str]
    """The names of its fits: "main" alone, or the keys of `Study.models`."""
    n_x: int
    has_z: bool
    has_groups: bool
    has_pairs: bool
    imposed: bool
    """Whether the main fit is of the study's model."""
    opens: bool
    """Whether its network is the one on the report's first screen."""
    searched: bool = True
    """Whether any of its fits searched for a break's date."""
    lagged: bool = False
    """Whether an x or a z enters with a lag."""

    @property
    def in_study(self) -> bool:
        return "stated" in self.models


@dataclass(frozen=True)
class Saved:
    """A CSV file of every saved result, with the frame of its name in `report/fit/frames.py`.

    It is written even if its exhibit does not apply, and may then hold only its headings.
    """

    number: int
    """Its place in summary.json's list of files. A new file takes the next number."""
    name: str
    contents: str
    """Its description in an archive's README, in Markdown."""
    repeats_data: bool = False
    """Whether it gives away the panel's values, so that a deposit without the data omits it."""

    @property
    def file(self) -> str:
        return f"{self.name}.csv"


@dataclass(frozen=True)
class Exhibit:
    """A table, which is written as CSV and LaTeX, or a figure, which is written as PNG and PDF."""

    kind: Kind
    name: str
    """The start of its files' names, and the name of the function that fills it in."""
    title: str
    """Its caption. Where a fit has several x, {of_x} and {through_x} name the one that it shows."""
    place: Place
    applies: Callable[[Outline], bool] = lambda of: True
    fold: bool | str = False
    """Whether a report folds it away under its title, or else the words to fold it under."""
    model: str = "main"
    """The fit that it shows. It applies only if the method has a fit of this name."""
    each_x: bool = False
    """Whether there is one for each x."""
    saved: Saved | None = None
    """The file of a saved result that holds its data in full."""

    def stem(self, tag: str, covariate: int = 0) -> str:
        """Its files' name without the suffix. A study's `tag` names the method.

        >>> Exhibit("figures", "heatmap", "", "network", model="stated").stem("_pooled", 1)
        'heatmap_pooled_stated_x2'
        """
        model = f"_{self.model}" * (self.model != "main")
        return f"{self.name}{tag}{model}" + f"_x{covariate + 1}" * bool(covariate)


# In the order in which a report shows them.
# fmt: off
EXHIBITS = (
    Exhibit("figures", "network", "Who affects whom{through_x}", "opening",
            lambda of: not of.in_study, each_x=True),
    Exhibit("figures", "network", "Who affects whom{through_x}", "opening",
            lambda of: of.in_study and of.opens),

    Exhibit("tables", "break_tests", "The test of each break", "breaks",
            lambda of: of.method.sequential),
    Exhibit("tables", "changed_links", "The links that changed", "breaks",
            lambda of: of.method.link_probabilities,
            saved=Saved(5, "changes",
                "Each pair's effect `before` and `after` each break, and with the pooled method "
                "the `probability` that it changed")),
    Exhibit("figures", "criterion", "The information criterion", "breaks"),
    Exhibit("figures", "objective", "The objective over dates", "breaks", lambda of: of.searched),
    Exhibit("tables", "criterion", "Every candidate model and its criterion", "breaks",
            fold="Every candidate model",
            saved=Saved(3, "criterion",
                "The criterion of each candidate model. Lower is better. The published method's is "
                "an information criterion. For breaks, the pooled method's is the running sum of "
                "log(p / level), and `p_value` is that of the model's least supported break")),

    Exhibit("figures", "heatmap", "The links{of_x}", "network", each_x=True),
    Exhibit("figures", "probability", "The probability of each link{of_x}", "network",
            lambda of: of.method.link_probabilities, each_x=True),
    Exhibit("figures", "heatmap", "The links{of_x}, with the study's model imposed", "network",
            lambda of: not of.imposed, model="stated", each_x=True),
    Exhibit("figures", "probability",
            "The probability of each link{of_x}, with the study's model imposed", "network",
            lambda of: of.method.link_probabilities and not of.imposed,
            model="stated", each_x=True),
    Exhibit("tables", "regimes", "The network in each regime", "network"),
    Exhibit("tables", "strongest_links", "The strongest links", "network", fold=True,
            saved=Saved(1, "links",
                "The `effect` of each `source`'s covariate on each `receiver`'s outcome in each "
                "`regime`, 0 where there is no link, and with the pooled method the link's "
                "`probability`, standard error, 95% interval, `q_value`, `mean` with nothing set "
                "to zero, and `score`, a signed z statistic")),
    Exhibit("tables", "link_matrix", "The effects{of_x}, by receiver and source", "network",
            fold=True, each_x=True),
    Exhibit("tables", "channels", "Own effect and channels", "network",
            lambda of: "channels" not in of.method.lacks,
            saved=Saved(9, "channels",
                "With the pooled method, the effects that all receivers share: `own` is the mean "
                "own effect, a channel is the response to the partners' weighted mean, and "
                "`shared`, the response to what all sources have in common, cannot be told from a "
                "common shock")),
    Exhibit("tables", "connectedness", "Who sends and who receives", "network",
            fold="Connectedness",
            saved=Saved(6, "connectedness",
                "The links and standardised effects that each unit `sent` and `received` in each "
                "regime, and their `net`")),

    Exhibit("tables", "effects", "Direct, indirect and total effects", "answers",
            saved=Saved(10, "effects",
                "The receivers' mean response to a lasting rise of 1 in every source: `direct`, "
                "`indirect`, `total` and with lags of y `long_run`, and each one's change at a "
                "break. The pooled method adds standard errors, 95% intervals and p-values")),
    Exhibit("figures", "responses", "How a change travels", "answers", lambda of: of.lagged),
    Exhibit("tables", "responses", "The largest responses", "answers", lambda of: of.lagged,
            fold=True),
    Exhibit("tables", "spillover_index", "The spillover index", "answers", lambda of: of.lagged),
    Exhibit("tables", "variance_shares", "Where each unit's variance comes from", "answers",
            lambda of: of.lagged),
    Exhibit("figures", "sent_received", "What each unit sends and receives", "answers"),
    Exhibit("tables", "forecasts", "Forecasts", "answers", lambda of: of.lagged, fold=True),

    Exhibit("tables", "private_effects", "The private effect", "private", lambda of: of.has_z,
            saved=Saved(2, "private_effects",
                "The effect of each z on a unit's own outcome, with its standard error, p-value "
                "and 95% interval")),
    Exhibit("tables", "groups", "The groups' members", "private", lambda of: of.has_groups,
            saved=Saved(4, "groups", "Each receiver's group")),
    Exhibit("figures", "heatmap", "The links{of_x}, with two groups of units", "private",
            model="two_groups", each_x=True),

    Exhibit("tables", "residuals", "The residuals of each receiver", "residuals", fold=True,
            saved=Saved(7, "residuals",
                "Each receiver's `fitted` value, `residual` and `weight` in each period. The first "
                "two add up to the outcome, so it is provided only if `panel.csv` is",
                repeats_data=True)),

    Exhibit("tables", "link_prior", "What makes a link likelier", "prior",
            lambda of: "link_prior" not in of.method.lacks,
            saved=Saved(8, "link_prior",
                "What each pair covariate adds to the log odds of a link, with its standard error "
                "and 95% interval. It has no rows without such covariates")),

    Exhibit("regressions", "regressions", "Regressions of the links on pair covariates",
            "regressions", lambda of: of.has_pairs),
    Exhibit("regressions", "regression_samples", "The pairs and periods behind each regression",
            "regressions", lambda of: of.has_pairs, fold=True),
)
# fmt: on

SAVED = sorted((each.saved for each in EXHIBITS if each.saved), key=lambda saved: saved.number)
RESULT_FILES = ("summary.json", *(each.file for each in SAVED))
"""The names of the files of a saved result."""


def exhibits_of(outline: Outline) -> Iterator[tuple[Exhibit, int]]:
    """The exhibits that apply, in the report's order, each with the position of its x.

    Neighbours that show one model for each x take turns, so that the pictures of one x stay
    together.
    """
    applying = (each for each in EXHIBITS if each.model in outline.models and each.applies(outline))
    for (each_x, *_), run in groupby(applying, lambda each: (each.each_x, each.place, each.model)):
        for covariate, exhibit in product(range(outline.n_x if each_x else 1), run):
            yield exhibit, covariate


def stems(outline: Outline, kind: Kind, tag: str) -> list[str]:
    """The names, without their suffixes, of the files of one kind that a method has."""
    return [each.stem(tag, at) for each, at in exhibits_of(outline) if each.kind == kind]
