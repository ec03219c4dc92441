"""The declared exhibits, paired with one method's fits so that they can be filled in."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.methods import method_of
from spillbreak.report.exhibits import Exhibit, Outline, exhibits_of
from spillbreak.report.words import Names

if TYPE_CHECKING:
    import pandas as pd

    from spillbreak.explain.links import LinkRegressions
    from spillbreak.report.page.page import Figure
    from spillbreak.report.page.table import Table

Fits = Mapping[str, Estimates]
"""One method's fits, by name. "main" is always there. A study adds "stated" (the study's model),
"spillover" and "both" (one break of that kind) and "two_groups"."""


@dataclass(frozen=True, eq=False)
class Entry:
    """A finished table or figure, with what a report needs to know to show it."""

    item: Table | Figure
    lead: Sequence[str] = ()
    """The sentences of a paragraph that goes before it, or in its place if it is hidden."""
    hidden: bool = False
    """Whether a report leaves it out, as it would add nothing. A study still writes its files."""


@dataclass(frozen=True, eq=False)
class Slot:
    """An exhibit that applies, with all that its function needs to fill it in."""

    exhibit: Exhibit
    name: str
    """The name of its files, without their suffixes."""
    covariate: int
    """The position of the x that it shows, if there is one exhibit for each x."""
    fits: Fits
    names: Names
    regressions: LinkRegressions | None

    @property
    def fit(self) -> Estimates:
        """The fit that the exhibit shows."""
        return self.fits[self.exhibit.model]

    @property
    def named(self) -> Estimates:
        """That fit, with the names that readers see for its variables."""
        return self.names.applied_to(self.fit)

    def renamed(self, rows: pd.DataFrame, column: str = "covariate") -> pd.DataFrame:
        """The rows, with the names that readers see for the variables in one column."""
        names = self.names.of_columns(self.fit.panel)
        return rows.assign(**{column: rows[column].map(lambda name: names.get(name, name))})

    @property
    def title(self) -> str:
        """The caption, which names the exhibit's x if the fit has several."""
        x_names = self.named.panel.x_names
        x, several = x_names[self.covariate], len(x_names) > 1
        return self.exhibit.title.format(
            of_x=f" of {x}" * several, through_x=f" through {x}" * several
        )

    def filled_by(self, module: ModuleType) -> Entry:
        """Call the exhibit's function in `module`, which must be the module of its kind."""
        entry: Entry = getattr(module, self.exhibit.name)(self)
        return entry


def slots(
    fits: Fits,
    names: Names | None = None,
    tag: str = "",
    *,
    imposed: bool = True,
    opens: bool = True,
    regressions: LinkRegressions | None = None,
) -> list[Slot]:
    """A slot for each exhibit that applies to these fits, in the report's order.

    `tag` goes into the files' names. `imposed` and `opens` are as in `Outline`.
    """
    main = fits["main"]
    outline = Outline(
        method_of(main.settings),
        fits.keys(),
        n_x=len(main.panel.x_names),
        has_z=bool(main.panel.z_names),
        has_groups=grouped_fit(fits) is not None,
        has_pairs=regressions is not None,
        imposed=imposed,
        opens=opens,
        searched=bool(main.dating.searches) or "spillover" in fits,
        lagged=any(term.lag for term in main.panel.terms),
    )
    return [
        Slot(exhibit, exhibit.stem(tag, at), at, fits, names or Names.of(main), regressions)
        for exhibit, at in exhibits_of(outline)
    ]


def grouped_fit(fits: Fits) -> Estimates | None:
    """The fit whose groups a report lists: given groups, else the main fit's, else two groups."""
    estimated = fits["main"] if fits["main"].n_groups > 1 else fits.get("two_groups")
    return next((fit for fit in fits.values() if fit.given_groups), estimated)
