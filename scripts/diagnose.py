"""Prepare the method for the panel, and choose the number and kinds of breaks."""

from spillbreak.checks.room import check_room
from spillbreak.estimator import pipeline
from spillbreak.estimator.methods import MethodSettings
from spillbreak.files import read_json, read_value, write_value
from spillbreak.study.job import job
from spillbreak.study.models import StudyModels

with job(snakemake) as progress:
    given, output = snakemake.input, snakemake.output
    panel = read_value(given.panel)
    models = StudyModels.of(read_json(given.models), panel, **read_json(given.periods))
    settings = MethodSettings(**read_json(given.settings))
    stated = models.saved["stated"]
    if not stated.break_dates:
        check_room(panel, settings, stated.breaks)
    estimator = pipeline.prepare(panel, settings)
    write_value(output.diagnosed, pipeline.diagnose(estimator, models.all, progress))
    write_value(output.estimator, estimator)
    write_value(output.models, models)
