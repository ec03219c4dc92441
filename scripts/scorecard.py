"""Judge each of the paper's claims, on the main reading and on all the others."""

from pathlib import Path

from spillbreak.checks.readings import at_selection_level, with_groups
from spillbreak.files import read_value, write_text, write_value
from spillbreak.replication.card import nearby_levels, p_values_of, score
from spillbreak.replication.claims import read_claims
from spillbreak.replication.measures import Evidence, explainer
from spillbreak.report.scorecard_tables import scorecard_tables
from spillbreak.study.job import job
from spillbreak.text import csv_text

with job(snakemake):
    given = snakemake.input
    main, alternative = read_value(given.estimates), read_value(given.alternative)
    fit = main["stated"]
    claims = read_claims(given.claims, given.determinants)
    explain, lacking = explainer(given.pairs, fit.panel.units, claims.covariates)
    readings = getattr(read_value(given.readings), "fitted", ())
    nearby = [
        with_groups({}, at_selection_level(fit, each)) for each in nearby_levels(fit.settings)
    ]
    card = score(
        claims,
        *(Evidence(fits["stated"], fits["two_groups"], explain) for fits in (main, alternative)),
        [Evidence(each.fit, each.two_groups, explain) for each in readings],
        p_values_of(read_value(given.placebo), read_value(given.break_test)),
        [Evidence(each.fit, each.two_groups, explain) for each in nearby],
        lacking,
    )
    write_value(snakemake.output.card, card)
    write_text(snakemake.output.csv, csv_text(card.table))
    for table in scorecard_tables(card):
        table.save(Path(snakemake.output.tables[0]).parent)
