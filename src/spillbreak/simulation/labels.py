"""The words for the study's designs and measures. A cell is a row from `itertuples`."""

from typing import Any

from spillbreak.simulation.cases import CASES
from spillbreak.simulation.designs import VARIANTS

SUITE_NAMES = {
    "real_noise": "Real noise",
    "stress": "Made-up noise",
    "features": "Features",
    "shapes": "Shapes",
    "breaks": "Hard breaks",
}
NETWORK_NAMES = {"erdos_renyi": "Erdős–Rényi", "continuous": "Continuous"}
BREAK_NAMES = {
    "none": "no break",
    "spillover": "break in γ",
    "private": "break in δ",
    "both": "break in both",
}
MEASURE_NAMES = {
    ("break_date", "hausdorff_ratio"): "Date distance / T",
    ("network", "nonzeros_found"): "Nonzeros found",
    ("network", "zeros_found"): "Zeros found",
    ("network", "rmse"): "Network RMSE",
    ("private_effect", "bias"): "Bias of δ",
    ("private_effect", "rmse"): "RMSE of δ",
    ("private_effect", "squared_error"): "Squared error of δ",
    ("private_effect", "coverage"): "Coverage of δ",
    ("break_type", "chose_spillover"): "Chose γ",
    ("break_type", "chose_private"): "Chose δ",
    ("break_type", "chose_both"): "Chose both",
    ("break_type", "right_kind"): "Right kind",
    ("break_type", "found_break"): "False break",
    ("groups", "right_count"): "Right number of groups",
    ("date_interval", "coverage"): "Coverage of the date",
    ("date_interval", "length"): "Mean length of the date interval",
    ("date_interval", "median_length"): "Median length of the date interval",
    ("break_test", "rejected"): "Rejections at 5%",
    ("fit", "converged"): "Converged",
    ("breaks", "false_break"): "False break",
    ("breaks", "one_break"): "One break",
    ("breaks", "dated"): "Dated",
    ("links", "false_links"): "False links",
    ("links", "sure_false_links"): "False links over 0.95",
    ("links", "true_links"): "True links",
    ("links", "recall"): "Recall",
    ("links", "sure_precision"): "True among links over 0.95",
    ("anchors", "unchanged"): "HKD and DKK unchanged",
    ("anchors", "dated_and_unchanged"): "Both",
    ("links", "link_coverage"): "Coverage of reported links",
    ("links", "false_share"): "False share at q ≤ 0.1",
    ("changes", "named_exactly"): "All named, and no other",
    ("changes", "changes_found"): "Share of changes named",
    ("changes", "false_changes"): "False changes",
    ("break_test", "at_date"): "Test of the date",
    ("break_test", "searched"): "Test of all dates",
    ("twin", "named_at_date"): "The same, told the date",
    ("twin", "plain_bias"): "Bias as a plain z",
    ("twin", "plain_coverage"): "Coverage as a plain z",
    ("twin", "complete_recall"): "Recall if complete",
    ("twin", "shorter_recall"): "Recall if complete and a fifth shorter",
    ("twin", "gaps_cost"): "Fall in recall",
    ("twin", "none_recall"): "Recall with no covariate",
    ("twin", "prior_gain"): "Gain from the true one",
    ("twin", "useless_cost"): "Cost of a useless one",
    ("twin", "none_false_links"): "False links with none",
    ("twin", "useless_false_links"): "False links with a useless one",
    ("weight", "true_bias"): "Bias, true covariate",
    ("weight", "true_coverage"): "Coverage, true covariate",
    ("weight", "useless_bias"): "Bias, useless covariate",
    ("weight", "useless_coverage"): "Coverage, useless covariate",
    ("weak", "weak_coverage"): "Coverage of true links",
    ("weak", "total_share"): "Share of the total effect",
    ("channel", "channel_bias"): "Bias",
    ("channel", "channel_coverage"): "Coverage",
    ("twin", "false_channel"): "False alarms if shuffled",
    ("links", "indirect_links"): "Links that are not direct",
    ("twin", "sound_warned"): "The same, with no lag",
    ("alike", "false_source"): "Probability of the false source",
    ("alike", "even"): "Both from 0.35 to 0.65",
    ("warned", "spatial_lag"): "Warned of a spatial lag",
    ("warned", "alike_sources"): "Warned of alike sources",
    ("warned", "factor_limit"): "Warned of the limit on factors",
}


def size_name(cell: Any) -> str:
    return f"N={cell.N}, T={cell.T}"


def design_name(cell: Any) -> str:
    if cell.variant == "paper":
        return f"{NETWORK_NAMES[cell.network]}, DGP {cell.dgp}"
    return VARIANTS[cell.variant] + (", AR(1) errors" if cell.errors == "ar1" else "")


def case_name(cell: Any) -> str:
    return CASES[cell.case].title


def cell_name(cell: Any) -> str:
    measure = f"{MEASURE_NAMES[cell.table, cell.measure]} {cell.regime}".strip()
    twin = ", no break" if cell.break_in == "none" and cell.variant != "paper" else ""
    return f"{measure} ({design_name(cell)}{twin}, {size_name(cell)})"
