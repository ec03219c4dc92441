"""The interval of each break's date, in the models that the report discusses."""

from spillbreak.checks.date_interval import date_intervals
from spillbreak.files import read_value, write_value
from spillbreak.study.job import job
from spillbreak.study.models import DISCUSSED

with job(snakemake):
    fits = read_value(snakemake.input.estimates)
    write_value(snakemake.output[0], {key: date_intervals(fits[key]) for key in DISCUSSED})
