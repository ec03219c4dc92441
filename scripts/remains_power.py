"""Plant the paper's network, and fit the other method to a share of the panels."""

from spillbreak.checks.registry import CHECKS, Subject
from spillbreak.estimator.core.link_regimes import has_links
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job

with job(snakemake) as progress:
    given = snakemake.input
    fit, model = read_value(given.estimates)["main"], read_value(given.models).saved["main"]
    truth = read_value(given.paper)["stated"]
    subject = Subject(fit, model, progress, sparing=not has_links(fit), truth=truth)
    share = CHECKS["power"].share(subject, read_json(given.draws), int(snakemake.wildcards.job))
    write_value(snakemake.output[0], share)
