"""The check of power in sentences and a table: how often a true finding would come back."""

from math import isnan

from spillbreak.checks.power import LITTLE, NO_NETWORK, Power
from spillbreak.report.page.table import Table
from spillbreak.text import counted


def break_sentences(power: Power | None) -> list[str]:
    """How often the test would find a real break. This follows a test that found none."""
    if power is None or not power.has_break or isnan(found := power.share("break")):
        return []
    rejects = f"were this break real, it would reject at {_level(power)} in"
    if found < LITTLE:
        return [f"That test cannot tell: {rejects} only {found:.0%} of panels."]
    return [f"That speaks against the break: {rejects} {found:.0%} of panels, at best."]


def date_sentences(power: Power | None, in_favour: str = "") -> list[str]:
    """How often the date would come back, with the network and without it.

    `in_favour` ends the sentence if the date is far likelier with the network.
    """
    if power is None or isnan(power.share("date")):
        return []
    ending = in_favour * (power.share("date") > 2 * power.share("date", NO_NETWORK))
    shares = _both(power, "date", "panels at best")
    return [f"Were the fit true, the date would come back in {shares}{ending}."]


def link_sentences(power: Power | None) -> list[str]:
    """What share of the links a refit would find, with the network and without it."""
    if power is None or isnan(power.share("links")):
        return []
    return [f"Were the fit true, a refit would find {_both(power, 'links', 'its links at best')}."]


def power_sentences(power: Power) -> list[str]:
    """The sentences on the break, the date and the links together, for the check's own section."""
    sentences = []
    if not isnan(power.share("break")):
        shares = _both(power, "break", "panels")
        sentences.append(
            f"Were the break real, a test at {_level(power)} would find it in {shares}."
            if power.has_break
            else f"There is no break to plant. A test finds a false one in {shares}."
        )
    sentences += date_sentences(power) + link_sentences(power)
    return sentences + ["There is no link to plant."] * (not power.n_links)


def _both(power: Power, finding: str, things: str) -> str:
    true, otherwise = power.share(finding), power.share(finding, NO_NETWORK)
    return f"{true:.0%} of {things}, against {otherwise:.0%} with no network"


def _level(power: Power) -> str:
    return f"{100 * power.level:g}%"


def power_table(power: Power, name: str, title: str = "How often each finding comes back") -> Table:
    near = f", within {counted(power.tolerance, 'period')}" * bool(power.tolerance)
    findings = {
        "break": f"A break, by a test at {_level(power)}",
        "date": f"The planted date{near}",
        "links": f"A planted link, of {power.n_links:,}, with its sign",
    }
    shown = power.table.assign(finding=power.table["finding"].map(findings))
    shown.columns = ["Finding", "If the network is true", "If there is no network"]
    note = (
        f"Shares of {counted(power.n_draws, 'panel')} of each kind, so each may be off by about "
        f"{100 * 0.5 / power.n_draws**0.5:.0f} points. A dash is a finding that was not planted, "
        "or a date that was given."
    )
    return Table(name, title, power.table, note, shown, dict.fromkeys(shown.columns[1:], ".0%"))
