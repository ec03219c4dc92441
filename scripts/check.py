"""Run one job's share of the refits of one check of the study's model."""

from spillbreak.checks.choices import Choices
from spillbreak.checks.registry import CHECKS, Subject
from spillbreak.estimator.core.link_regimes import has_links
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.data_choices import data_choices
from spillbreak.study.job import job

with job(snakemake) as progress:
    given, plan = snakemake.input, read_json(snakemake.input.plan)
    fit = read_value(given.estimates)["stated"]
    subject = Subject(
        fit,
        read_value(given.models).saved["stated"],
        progress,
        sparing=not has_links(fit),
        choices=Choices(**plan.get("readings", {})),
        data=data_choices(plan["data"], plan["construction"], *given.data) if given.data else None,
        regroup=plan.get("regroup", False),
    )
    check, number = CHECKS[snakemake.wildcards.check], int(snakemake.wildcards.job)
    write_value(snakemake.output[0], check.share(subject, plan["size"], number))
