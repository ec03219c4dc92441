"""Draw one method's figures, apart from those of its checks."""

from pathlib import Path

from spillbreak.files import read_json, read_value
from spillbreak.report.fit import figures
from spillbreak.report.fit.slots import slots
from spillbreak.report.words import Names
from spillbreak.study.job import job

with job(snakemake) as progress:
    given = snakemake.input
    fits = read_value(given.estimates)
    names = Names.of(fits["main"], **read_json(given.names))
    every = slots(fits, names, f"_{fits['main'].settings.method}", **read_json(given.role))
    wanted = [slot for slot in every if slot.exhibit.kind == "figures"]
    for done, slot in enumerate(wanted, start=1):
        slot.filled_by(figures).item.save(Path(snakemake.output[0]).parent)
        progress(done, len(wanted))
