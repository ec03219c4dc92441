"""Whether our value reproduces the paper's, and how each is written."""

from typing import Any

import numpy as np

from spillbreak.number_text import MISSING, number, p_is
from spillbreak.replication.claims import Rule, Rules

_ROUNDING = 1e-9


def holds(rule: Rule, paper: Any, ours: Any, rules: Rules) -> bool | None:
    """None if our value could not be computed."""
    if ours is None:
        return None
    match rule:
        case "same":
            return bool(paper == (ours[0] if isinstance(ours, tuple) else ours))
        case "fall" | "share":
            margin = rules.fall_margin if rule == "fall" else rules.share_margin
            return bool(abs(ours - paper) <= margin + _ROUNDING)
        case "list":
            return len(set(paper) & set(ours)) >= rules.list_overlap * len(paper)
        case "effect":
            gap = abs(ours["estimate"] - paper["estimate"])
            alike = (ours["p_value"] <= rules.effect_level) == paper["significant"]
            return bool(alike and gap <= rules.effect_std_errors * ours["std_error"])
        case "members":
            return rand_index(paper, ours) >= rules.rand_index
        case "coefficient":
            theirs, mine = (each["p_value"] <= rules.coefficient_level for each in (paper, ours))
            same_sign = np.sign(paper["estimate"]) == np.sign(ours["estimate"])
            return bool(theirs == mine and (same_sign or not mine))


def rand_index(paper: list[list[str]], ours: list[list[str]]) -> float:
    """The adjusted Rand index of two groupings, over the units that both have."""
    from sklearn.metrics import adjusted_rand_score

    theirs, mine = ({u: g for g, units in enumerate(each) for u in units} for each in (paper, ours))
    shared = [unit for unit in theirs if unit in mine]
    return float(adjusted_rand_score([theirs[u] for u in shared], [mine[u] for u in shared]))


def written(rule: Rule, value: Any, paper: Any = None) -> str:
    """A value as the scorecard shows it. Given the `paper`'s, lists and groups are compared."""
    if value is None:
        return MISSING
    match rule:
        case "same":
            return f"{value[0]} ({value[1]})" if isinstance(value, tuple) else str(value)
        case "fall" | "share":
            return number(value, ".0%")
        case "list":
            shared = f" ({len(set(paper) & set(value))} of {len(paper)})" if paper else ""
            return (", ".join(value) or "none") + shared
        case "members":
            match = f" (index {number(rand_index(paper, value), '.2f')})" if paper else ""
            fewer, more = sorted(value, key=len)
            return f"{', '.join(sorted(fewer))} against the other {len(more)}{match}"
        case "effect" if "significant" in value:
            return f"{value['estimate']}, {'' if value['significant'] else 'not '}significant"
        case "effect":
            error = f"s.e. {number(value['std_error'])}, {p_is(value['p_value'])}"
            return f"{number(value['estimate'])} ({error})"
        case "coefficient":
            size = number(value["estimate"], "" if paper else ".3f")
            return f"{size} [{number(value['p_value'], 'p')}]"


def rule_texts(rules: Rules) -> dict[Rule, tuple[str, str]]:
    """What each rule covers, and when it counts a claim as reproduced."""
    return {
        "same": ("A date, a count, a kind of break or a direction", "It is the same"),
        "fall": ("The fall in density", f"It is within {100 * rules.fall_margin:g} points"),
        "share": ("A share of countries", f"It is within {100 * rules.share_margin:g} points"),
        "list": (
            "A list of countries or links",
            f"At least {rules.list_overlap:.0%} of them are in our list, which is as long as the "
            "paper's where that ranks them",
        ),
        "effect": (
            "A private effect",
            f"It is within {rules.effect_std_errors:g} of our standard errors, and alike in "
            f"significance at {rules.effect_level:.0%}",
        ),
        "members": ("Group members", f"The adjusted Rand index is at least {rules.rand_index:g}"),
        "coefficient": (
            "A regression coefficient",
            f"It is alike in significance at {rules.coefficient_level:.0%}, the paper's level, "
            "and has the same sign where it is significant",
        ),
    }
