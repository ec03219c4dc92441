"""The names and phrases that all reports share: variables, spans of periods and breaks."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Self

from spillbreak.estimator.core.estimates import Estimates
from spillbreak.estimator.core.link_regimes import spillover_regimes
from spillbreak.estimator.core.tables import break_dates
from spillbreak.estimator.core.values import Dating, regimes
from spillbreak.panel.panel import Lagged, Panel
from spillbreak.text import counted, label, listing

_CHANGED = {
    "spillover": "the spillovers",
    "private": "the private effect",
    "both": "both the spillovers and the private effect",
}


@dataclass(frozen=True)
class Names:
    """What readers see for the variables, a unit and a period."""

    y: str
    x: str
    z: str
    unit: str = "unit"
    period: str = "period"
    level: float = 0.10
    """The p-value up to which a report calls a check's result clear."""

    @classmethod
    def of(cls, fit: Estimates, **given: Any) -> Self:
        """The panel's own names, with any that are `given` and not None in their place."""
        panel = fit.panel
        own: dict[str, Any] = {
            "y": panel.y_name,
            "x": listing(panel.x_names),
            "z": listing(panel.z_names),
        }
        if given.get("y"):  # A label for y also names its lags.
            past, lags = f"past {given['y']}", panel.lags_of_y
            roles = {"x": lags[: len(panel.x_names)], "z": lags[len(panel.x_names) :]}
            own |= {role: past for role, each in roles.items() if each and all(each)}
        return cls(**own | {key: value for key, value in given.items() if value is not None})

    def fitted_y(self, panel: Panel) -> str:
        return _as_fitted(self.y, (panel.y_name,), panel)

    def x_on_y(self, panel: Panel) -> str:
        """The effect's name, such as "rd on the log change in sales".

        A column's name gets the words for its transform. A name that the user gave stands as it is.
        """
        return f"{_as_fitted(self.x, panel.x_names, panel)} on {self.fitted_y(panel)}"

    def z_on_y(self, panel: Panel) -> str:
        return f"{_as_fitted(self.z, panel.z_names, panel)} on {self.fitted_y(panel)}"

    def of_columns(self, panel: Panel) -> dict[str, str]:
        """What readers see for each x and z that has a label, and for the variable behind it.

        One label cannot name several variables, so those keep their own names.
        """
        n_x, found = len(panel.x_names), dict[str, str]()
        columns = list(
            zip((*panel.x_names, *panel.z_names), panel.terms, panel.lags_of_y, strict=True)
        )
        for given, role in ((self.z, columns[n_x:]), (self.x, columns[:n_x])):
            labelled = given != listing(name for name, *_ in role)
            others = {term.variable for _, term, is_y in role if not is_y}
            for name, term, is_y in role:
                if labelled and len(role) == 1:
                    found |= {term.variable: given, name: given}
                elif is_y or (labelled and len(others) == 1):
                    variable = self.y if is_y and self.y != panel.y_name else term.variable
                    variable = variable if is_y else given
                    found |= {term.variable: variable, name: Lagged(variable, term.lag).name}
        return found

    def applied_to(self, fit: Estimates) -> Estimates:
        """A copy of the fit whose variables have these names."""
        panel, names = fit.panel, self.of_columns(fit.panel)
        x, z = (tuple(names.get(n, n) for n in own) for own in (panel.x_names, panel.z_names))
        named = replace(panel, y_name=self.y, x_names=x, z_names=z)
        return replace(fit, estimator=replace(fit.estimator, panel=named))


def _as_fitted(name: str, columns: tuple[str, ...], panel: Panel) -> str:
    return panel.fitted_name(*columns) if name == listing(columns) else name


def breaks_in_words(panel: Panel, dating: Dating) -> str:
    """The breaks as a phrase, such as "a break in the spillovers after 2009"."""
    dated = zip(dating.kinds, break_dates(panel, dating.breaks), strict=True)
    parts = []
    for kind, run in groupby(dated, key=lambda each: each[0]):
        dates = [date for _, date in run]
        count = "a break" if len(dates) == 1 else "breaks"
        parts.append(f"{count} in {_CHANGED[kind]} after {listing(dates, most=len(dates))}")
    if len(parts) > 2:
        dates = break_dates(panel, dating.breaks)
        return f"{len(dates)} breaks of different kinds, after {listing(dates, most=len(dates))}"
    return " and ".join(parts) or "no break"


def units_in_words(panel: Panel, plural: str = "units") -> str:
    """The units as a phrase: "5 units", or "5 units (2 sources, 4 receivers)"."""
    sources, receivers = int(panel.is_source.sum()), int(panel.is_receiver.sum())
    roles = [counted(sources, "source"), counted(receivers, "receiver")] * (not panel.pairs.all())
    remarks = ", ".join(roles + ["with missing cells"] * panel.has_gaps)
    return f"{panel.n_units:,} {plural}" + f" ({remarks})" * bool(remarks)


def span_in_words(panel: Panel, span: slice) -> str:
    return f"{label(panel.periods[span.start])} to {label(panel.periods[span.stop - 1])}"


def regime_labels(fit: Estimates) -> dict[int, str]:
    """The periods of each distinct network, such as "1982 to 2009", by its regime's number."""
    return {regime.number: regime.label for regime in spillover_regimes(fit)}


def every_regime(fit: Estimates) -> dict[int, str]:
    """The same for every regime, whatever changed at its start."""
    spans = regimes(fit.dating.breaks, fit.panel.n_periods)
    return {at: span_in_words(fit.panel, span) for at, span in enumerate(spans)}


def range_in_words(counts: Iterable[int]) -> str:
    """The range of some counts.

    >>> range_in_words([3, 1, 2]), range_in_words([0, 0])
    ('1 to 3', '0')
    """
    least, *others = sorted(set(counts))
    return f"{least} to {others[-1]}" if others else str(least)


def runs_in_words(chosen: Sequence[Hashable], periods: Sequence[Hashable]) -> str:
    """Some of the periods, with neighbours run together.

    >>> runs_in_words([2001, 2002, 2003, 2007], range(2000, 2010))
    '2001 to 2003, 2007'
    """
    runs = [list(run) for inside, run in groupby(periods, key=set(chosen).__contains__) if inside]
    return ", ".join(" to ".join(dict.fromkeys(map(label, (run[0], run[-1])))) for run in runs)


def same_model(one: Estimates, other: Estimates) -> bool:
    """Whether two fits have the same breaks and the same groups."""
    groups = [each.private_effects.membership.tolist() for each in (one, other)]
    return one.dating.breaks == other.dating.breaks and groups[0] == groups[1]
