"""Write a method's main model as `Result.save` does, and its other models beneath it."""

from pathlib import Path

from spillbreak.files import read_json, read_value, write_text
from spillbreak.result.files import result_files
from spillbreak.study.job import job

with job(snakemake):
    others, notes = Path(snakemake.output.others), read_json(snakemake.input.notes)["notes"]
    for model, estimates in read_value(snakemake.input.estimates).items():
        folder = others.parent if model == "main" else others / model
        for name, text in result_files(estimates, notes).items():
            write_text(folder / name, text)
