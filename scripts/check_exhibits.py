"""Write the figures and tables of the checks, and the overview of the methods."""

from pathlib import Path

from spillbreak.files import read_json
from spillbreak.report.fit.sections import overview_blocks, read_analyses, study_check_sections
from spillbreak.report.page.page import save_exhibits
from spillbreak.report.words import Names
from spillbreak.study.check_jobs import read_checks
from spillbreak.study.job import job

with job(snakemake):
    given = snakemake.input
    analyses = read_analyses(given.results, read_checks(given.checks), read_json(given.options))
    names = Names.of(next(iter(analyses.values())).main, **read_json(given.names))
    for folder in (snakemake.output.figures, snakemake.output.tables):
        Path(folder).mkdir(parents=True, exist_ok=True)
    blocks = [*overview_blocks(analyses, names), *study_check_sections(analyses, names)]
    save_exhibits(blocks, Path(snakemake.output.figures).parents[1])
