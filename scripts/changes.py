"""Compare the data and the findings with those of the previous edition."""

import hashlib
from pathlib import Path

import pandas as pd

from spillbreak.files import read_json, read_value, sha256_of, write_json, write_text
from spillbreak.study.job import job
from spillbreak.study.updates.cells import country_data, own_data
from spillbreak.study.updates.compare import compare
from spillbreak.study.updates.history import remember
from spillbreak.study.updates.snapshot import edition_in_words, prior_values, take_snapshot
from spillbreak.text import csv_text

with job(snakemake):
    given = snakemake.input
    estimates = {Path(path).parent.name: read_value(path)["main"] for path in given.estimates}
    panel, analysis = read_value(given.panel), read_json(given.analysis)
    levels, own_files = read_value(given.levels), snakemake.config["own_files"]
    if own_files:
        data = own_data(levels, panel)
    else:
        data = country_data(levels, panel, analysis["data"]["x"])
    roles, files, editions = read_json(given.roles), {}, {}
    for source in read_json(given.sources)["sources"]:
        if (role := source["role"]) in roles:
            key = f"{role}_file" if own_files else role
            files[key] = source["sha256"]
            editions[key] = edition_in_words(source, own_files.get(role))
    digests = "".join(map(sha256_of, [given.analysis, given.estimator]))
    snapshot = take_snapshot(
        files=files,
        editions=editions,
        analysis=hashlib.sha256(digests.encode()).hexdigest(),
        data=data,
        pairs=[pd.read_csv(p, dtype=str, keep_default_na=False, na_values="") for p in given.pairs],
        estimates=estimates,
        regressions=dict(zip(estimates, map(pd.read_csv, given.regressions), strict=False)),
        # That of countries comes from the pairs.
        of_prior=prior_values(read_value(given.prior[0])) if given.prior else None,
    )
    previous = remember(Path(snakemake.params.history), snapshot)
    changes = compare(previous, snapshot)
    print(*changes.sentences, sep="\n")
    for name, table in changes.tables.items():
        write_text(snakemake.output[name], csv_text(table))
    summary = {"compared": previous is not None, "sentences": changes.sentences}
    write_json(snakemake.output.summary, {"format_version": 1, **summary})
