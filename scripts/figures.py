"""Draw one method's figures, apart from those of its checks."""

from pathlib import Path

from spillbreak.files import read_json, read_value
from spillbreak.report.fit import figures
from spillbreak.report.fit.slots import slots
from spillbreak.study.job import job

with job(snakemake) as progress:
    fits = read_value(snakemake.input.estimates)
    every = slots(fits, tag=f"_{fits['main'].settings.method}", **read_json(snakemake.input.role))
    wanted = [slot for slot in every if slot.exhibit.kind == "figures"]
    for done, slot in enumerate(wanted, start=1):
        slot.filled_by(figures).item.save(Path(snakemake.output[0]).parent)
        progress(done, len(wanted))
