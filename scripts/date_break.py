"""Each model's dates, and the whole curve of the search for those that are plotted."""

from dataclasses import replace

from spillbreak.estimator import pipeline
from spillbreak.files import read_value, write_value
from spillbreak.study.job import job
from spillbreak.study.models import PLOTTED

with job(snakemake):
    given = snakemake.input
    estimator = read_value(given.estimator)
    dated = pipeline.date(estimator, read_value(given.diagnosed))
    for name, model in read_value(given.models).reported.items():
        dating = dated[model].dating
        print(
            name,
            [(estimator.panel.periods[each.position - 1], each.kind) for each in dating.breaks],
        )
        if name in PLOTTED:
            dated[model] = replace(dated[model], dating=pipeline.traced(estimator, dating))
    write_value(snakemake.output[0], dated)
