"""Compare the data and the findings with those of the previous edition."""

import hashlib
from pathlib import Path

import pandas as pd

from spillbreak.files import read_json, read_value, sha256_of, write_json, write_text
from spillbreak.study.job import job
from spillbreak.study.updates.compare import compare
from spillbreak.study.updates.history import remember
from spillbreak.study.updates.snapshot import country_data, own_data, take_snapshot
from spillbreak.text import csv_text

with job(snakemake):
    given = snakemake.input
    estimates = {Path(path).parent.name: read_value(path)["main"] for path in given.estimates}
    panel, analysis = read_value(given.panel), read_json(given.analysis)
    if given.levels:
        data = country_data(read_value(given.levels[0]), panel, analysis["data"]["x"])
    else:
        data = own_data(panel)
    digests = "".join(map(sha256_of, [given.analysis, given.estimator]))
    snapshot = take_snapshot(
        files={Path(path).stem: read_json(path)["sha256"] for path in given.receipts},
        analysis=hashlib.sha256(digests.encode()).hexdigest(),
        data=data,
        pairs=[pd.read_csv(p, dtype=str, keep_default_na=False, na_values="") for p in given.pairs],
        estimates=estimates,
        regressions=dict(zip(estimates, map(pd.read_csv, given.regressions), strict=False)),
    )
    previous = remember(Path(snakemake.params.history), snapshot)
    changes = compare(previous, snapshot)
    print(*changes.sentences, sep="\n")
    for name, table in changes.tables.items():
        write_text(snakemake.output[name], csv_text(table))
    summary = {"compared": previous is not None, "sentences": changes.sentences}
    write_json(snakemake.output.summary, {"format_version": 1, **summary})
