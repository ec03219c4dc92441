"""Examine which way the links that the paper names run, and draw the evidence."""

from pathlib import Path

from spillbreak.files import read_json, read_value, write_value
from spillbreak.replication.claims import read_claims
from spillbreak.replication.direction import examine_direction
from spillbreak.replication.measures import ReadingResults, explainer
from spillbreak.report.page.page import save_exhibits
from spillbreak.report.replication.direction import direction_exhibits
from spillbreak.report.words import Names
from spillbreak.study.check_jobs import read_refits
from spillbreak.study.job import job

with job(snakemake):
    given = snakemake.input
    claims = read_claims(given.claims, given.determinants)
    fit = read_value(given.estimates)["stated"]
    readings = [
        each.fit for each in getattr(read_refits(given.readings), "fitted", ()) if each.votes
    ]
    explain, _ = explainer(given.pairs, fit.panel.units, claims.covariates)
    direction = examine_direction(claims, ReadingResults(fit, None, explain), readings)
    write_value(snakemake.output.evidence, direction)
    for folder in (snakemake.output.figures, snakemake.output.tables):
        Path(folder).mkdir(parents=True, exist_ok=True)
    if direction:
        print(direction.links, direction.tests, direction.rival, direction.verdict, sep="\n\n")
        exhibits = direction_exhibits(direction, Names.of(fit, **read_json(given.names)))
        save_exhibits(exhibits, Path(snakemake.output.figures).parents[1])
