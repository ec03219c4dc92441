"""Add a user's link prior to the panel, for the methods that can use it."""

from spillbreak.reading.pairs.link_prior import read_link_prior
from spillbreak.study.job import job
from spillbreak.study.own_pair_file import add_to_panel

with job(snakemake):
    add_to_panel(snakemake, "link_prior", read_link_prior)
