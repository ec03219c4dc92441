"""Add a user's channels to the panel, for the methods that can use them."""

from spillbreak.reading.pairs.channels import read_channels
from spillbreak.study.job import job
from spillbreak.study.own_pair_file import add_to_panel

with job(snakemake):
    add_to_panel(snakemake, "channels", read_channels)
