"""Read one source into a tidy table of the study's countries. An absent source gives no rows."""

from pathlib import Path

import pandas as pd

from spillbreak.errors import InputError
from spillbreak.files import read_json, write_value
from spillbreak.sources.read import read_source
from spillbreak.sources.sample import CountrySample, UnusableFileError
from spillbreak.study.job import job

with job(snakemake):
    file, reader = read_json(snakemake.input.receipt)["file"], read_json(snakemake.input.reader)
    table = pd.DataFrame()
    try:
        if file:
            table = read_source(reader["reader"], Path(file), CountrySample(**reader["sample"]))
    except UnusableFileError as error:
        raise InputError(
            f"{reader['title']} ({file}) {error}. "
            "Change the study's countries or years, or give it another source."
        ) from None
    print(len(table), "rows")
    write_value(snakemake.output[0], table)
