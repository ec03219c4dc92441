"""Fit one specification with one method, as `fit` would, and save it as `Result.save` does."""

from pathlib import Path

from spillbreak.checks.cautions import cautions
from spillbreak.checks.room import check_room
from spillbreak.errors import naming
from spillbreak.estimator.methods import MethodSettings
from spillbreak.estimator.pipeline import estimate, prepare
from spillbreak.files import read_json, read_value, write_text, write_value
from spillbreak.reading.options import PanelOptions
from spillbreak.reading.variables.groups import given_groups
from spillbreak.reading.variables.variation import check_variation_across_units
from spillbreak.result.files import result_files
from spillbreak.study.job import job
from spillbreak.study.models import DISCUSSED, StudyModels
from spillbreak.study.own_files import read_own_panel
from spillbreak.text import label

with job(snakemake) as progress, naming(snakemake.config["key"]):
    given, recipe = snakemake.input, read_json(snakemake.input.recipe)
    if given.countries:
        path, reading, periods = given.countries
        panel, reading, periods = read_value(path), read_json(reading), read_json(periods)
    else:
        options, groups = PanelOptions(**recipe["panel"]), given_groups(recipe["model"]["groups"])
        prepared = read_own_panel(options, groups, **snakemake.config["files"])
        panel, reading = prepared.panel, vars(prepared)
        in_table = list(map(label, prepared.given.periods))
        periods = {"in_table": in_table, "time_format": options.time_format}
    settings = MethodSettings(**recipe["settings"])
    models = StudyModels.of(dict.fromkeys(DISCUSSED, recipe["model"]), panel, **periods)
    model = models.saved["main"]
    if settings.time_effects:
        check_variation_across_units(panel)
    if not model.break_dates:
        check_room(panel, settings, model.breaks)
    fit = estimate(prepare(panel, settings), model, progress)
    notes, warnings = reading["notes"], [*reading["cautions"], *cautions(fit, model)]
    for name, text in result_files(fit, notes, warnings).items():
        write_text(Path(snakemake.output[0]).parent / name, text)
    write_value(snakemake.output.found, (fit, notes, warnings))
