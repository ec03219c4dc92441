"""Write a method's main model as `Result.save` does, and its other models beneath it."""

from pathlib import Path

from spillbreak.checks.cautions import cautions
from spillbreak.files import read_json, read_value, write_text
from spillbreak.result.files import result_files
from spillbreak.study.job import job

with job(snakemake):
    others, reading = Path(snakemake.output.others), read_json(snakemake.input.notes)
    models = read_value(snakemake.input.models).saved
    for model, estimates in read_value(snakemake.input.estimates).items():
        folder = others.parent if model == "main" else others / model
        warnings = [*reading["cautions"], *cautions(estimates, models[model])]
        for name, text in result_files(estimates, reading["notes"], warnings).items():
            write_text(folder / name, text)
