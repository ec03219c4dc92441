"""The simulations' LaTeX tables compile, and stay within the page."""

from typeset import faults

from spillbreak.report.monte_carlo.page import write_report


def test_pdflatex_sets_every_table(outcome, pdflatex, only_tables, tmp_path):
    write_report(outcome, tmp_path)
    assert faults(tmp_path.glob("tables/**/*.tex"), tmp_path) == []
