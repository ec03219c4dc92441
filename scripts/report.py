"""Write the study's report, and the summary that the command prints."""

from dataclasses import replace
from pathlib import Path

from spillbreak.estimator.methods import PAPERS_METHOD
from spillbreak.files import read_json, read_value, write_json, write_text
from spillbreak.report.fit.sections import read_analyses
from spillbreak.report.page.page import Bullets
from spillbreak.report.study.data_sections import change_blocks, source_blocks
from spillbreak.report.study.page import StudyReport
from spillbreak.report.study.series_figure import series_figure
from spillbreak.report.words import Names
from spillbreak.study.check_jobs import read_checks
from spillbreak.study.job import job

with job(snakemake):
    given = snakemake.input
    text = read_json(given.text)
    analyses = read_analyses(given.results, read_checks(given.checks), text["imposed"])
    card = read_value(given.scorecard[0]) if given.scorecard else None
    if card:
        judged = analyses[PAPERS_METHOD]
        checks = replace(judged.checks, test_powers=card.powers)
        analyses[PAPERS_METHOD] = replace(judged, checks=checks)
    first, reading = next(iter(analyses.values())).main, read_json(given.notes)
    cautions = reading["cautions"] + [each for path in given.of_pairs for each in read_json(path)]
    names = Names.of(
        first,
        **read_json(given.names),
        level=card and card.claims.rules.robust_level,
    )
    series = [series_figure(path, text["x"]) for path in given.series]
    notes = [*reading["notes"], *text["method_notes"]]
    report = StudyReport(
        text["title"],
        analyses,
        names,
        text["notice"],
        text["departures"],
        card,
        *(
            read_value(each[0]) if each else None
            for each in (given.direction, given.follow_ups, given.remains, given.channel_fits)
        ),
        data=[Bullets(notes), *series, *source_blocks(read_json(given.sources))],
        changes=change_blocks(Path(given.changes)),
        cautions=cautions,
        specifications=[block for path in given.specifications for block in read_value(path)],
    )
    page, path = report.page(), Path(snakemake.output.page)
    write_text(path, page.html(path.parent))
    write_json(snakemake.output.exhibits, page.index())
    write_text(snakemake.output.summary, report.summary())
