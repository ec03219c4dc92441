"""Judge each of the paper's claims, on the main reading and on all the others."""

from pathlib import Path

from spillbreak.checks.readings import Readings, at_selection_level, with_breaks_moved, with_groups
from spillbreak.files import read_value, write_text, write_value
from spillbreak.replication.card import nearby_levels, score
from spillbreak.replication.claims import read_claims
from spillbreak.replication.measures import ReadingResults, explainer
from spillbreak.report.replication.scorecard_tables import coefficients_beside, scorecard_tables
from spillbreak.study.check_jobs import read_checks, read_refits
from spillbreak.study.job import job
from spillbreak.text import csv_text

MODELS = ("stated", "two_groups")

with job(snakemake):
    given = snakemake.input
    main, alternative = read_value(given.estimates), read_value(given.alternative)
    fit = main["stated"]
    claims = read_claims(given.claims, given.determinants)
    explain, lacking = explainer(given.pairs, fit.panel.units, claims.covariates)
    checks = read_checks(given.checks)[fit.settings.method]
    readings = [each for each in getattr(checks.get(Readings), "fitted", ()) if each.votes]
    nearby = [at_selection_level(fit, each) for each in nearby_levels(fit.settings)]
    moved = [[with_breaks_moved(main[key], by) for key in MODELS] for by in (-1, 1)]
    planted = read_refits(given.planted)

    def judged(fitted):
        return [ReadingResults(each.fit, each.two_groups, explain) for each in fitted]

    card = score(
        claims,
        *(ReadingResults(*map(fits.get, MODELS), explain) for fits in (main, alternative)),
        judged(readings),
        checks.p_values,
        judged(with_groups({}, each) for each in nearby),
        lacking,
        moved=[ReadingResults(*fits, explain) for fits in moved],
        planted=judged(planted.readings),
        planted_p_values=planted.p_values,
    )
    write_value(snakemake.output.card, card)
    write_text(snakemake.output.csv, csv_text(card.table))
    for table in [*scorecard_tables(card), coefficients_beside(card)]:
        table.save(Path(snakemake.output.tables[0]).parent)
