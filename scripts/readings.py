"""Fit the study's model under every reading that the study lists."""

from functools import cache
from pathlib import Path

from spillbreak.checks.attempt import attempt
from spillbreak.checks.plan import Robustness
from spillbreak.checks.readings import run_readings
from spillbreak.checks.variations import OTHER_EDITION, DataChoices
from spillbreak.files import read_json, read_value, write_value
from spillbreak.sources.construction import Construction
from spillbreak.sources.country_panel import build_panel
from spillbreak.sources.editions import with_edition
from spillbreak.study.job import job

with job(snakemake) as progress:
    given, plan = snakemake.input, read_json(snakemake.input.plan)
    robustness, own, data = Robustness(**plan["robustness"]), plan["construction"], None
    if own:
        edition = given.edition and read_json(given.edition[0])["file"]

        @cache
        def levels(other_edition):
            found = read_value(given.levels[0])
            return with_edition(found, Path(edition)) if other_edition else found

        def build(changes):
            return build_panel(
                levels(changes.pop(OTHER_EDITION, False)), Construction(**own | changes)
            )

        others = {
            name: [v for v in values if v != own[name]] for name, values in robustness.data.items()
        }
        data = DataChoices(others | {OTHER_EDITION: [True] if edition else []}, build)
    fit = read_value(given.estimates)["stated"]
    options = {"progress": progress, "data": data, "regroup": plan["regroup"]}
    readings = attempt(run_readings, fit, robustness.readings, robustness.combinations, **options)
    print(readings)
    write_value(snakemake.output[0], readings)
