"""Test for a break, and give the dates' intervals."""

from spillbreak.checks.attempt import attempt
from spillbreak.checks.break_test import break_test
from spillbreak.checks.date_interval import date_intervals
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job

with job(snakemake) as progress:
    fits = read_value(snakemake.input.estimates)
    test = attempt(break_test, fits["stated"], read_json(snakemake.input.draws), progress)
    write_value(snakemake.output.break_test, test)
    intervals = {key: date_intervals(fits[key]) for key in ("main", "stated")}
    write_value(snakemake.output.date_intervals, intervals)
