"""Everything that one fit found, as arrays."""

from dataclasses import dataclass

from spillbreak.arrays import Flags, Floats
from spillbreak.estimator.core.method import Estimator
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.settings import Settings
from spillbreak.estimator.core.threads import single_threaded
from spillbreak.estimator.core.values import Dating, Grouping, Network, PrivateEffects
from spillbreak.panel.membership import Membership
from spillbreak.panel.moments import varies
from spillbreak.panel.panel import Panel
from spillbreak.text import label


@dataclass(frozen=True, eq=False)
class Estimates:
    """The stages' outputs for one model. `Result` presents them with the user's labels."""

    estimator: Estimator
    dating: Dating
    private_effects: PrivateEffects
    network: Network
    candidates: tuple[Dating, ...] = ()
    """Every model that the criterion compared."""
    grouping: Grouping | None = None

    @property
    def panel(self) -> Panel:
        return self.estimator.panel

    @property
    def settings(self) -> Settings:
        return self.estimator.design.settings

    @property
    def whole_network(self) -> Floats:
        """All that x does to y: the links that are listed, and any channels and faint links."""
        return self.network.effect if self.network.mean is None else self.network.mean

    @property
    def converged(self) -> bool:
        return bool(self.dating.converged and self.network.converged)

    @property
    def n_groups(self) -> int:
        return int(self.private_effects.membership.max()) + 1

    @property
    def given_groups(self) -> Membership | None:
        """Each receiver's group by the user's label, if the user gave the groups."""
        effects = self.private_effects
        if not effects.labels:
            return None
        groups = [effects.labels[at] for at in effects.membership[self.panel.is_receiver]]
        return Membership(zip(self.panel.receivers, groups, strict=True))

    @property
    def intercepts_shift(self) -> bool:
        """Whether the intercepts change at every break, as in a method that models errors."""
        return self.network.errors is not None

    def unknown_links(self, span: slice) -> Flags:
        """Receivers × sources × x: the links that are 0 because these periods cannot show them.

        An x that never varies is not among them, since it has a warning of its own. And if the
        intercepts stay, an x that is constant in a regime still shows its link, in the level of y.
        """
        panel = self.panel
        wanted = panel.allowed[..., None] & varies(panel.x) & self.intercepts_shift
        return wanted & ~panel.estimable(span)

    @property
    def same_model(self) -> Model:
        """The model for a refit, with this fit's kinds of break and number of groups.

        Dates and members that were searched are searched again, and those that were given stay.
        """
        known = self.dating.breaks if self.dating.known else ()
        dates = tuple(label(self.panel.periods[each.position - 1]) for each in known)
        groups = self.given_groups or self.n_groups
        return Model(kinds=self.dating.kinds, groups=groups, break_dates=dates)

    @single_threaded
    def traced_dating(self) -> Dating:
        """The dating with its objective at every date, for plotting."""
        return self.estimator.traced(self.dating, self.n_groups > 1)
