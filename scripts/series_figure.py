"""Draw each country's spending series, with the cells that were filled in."""

from pathlib import Path

from spillbreak.files import read_json
from spillbreak.report.study.series_figure import series_figure
from spillbreak.study.job import job

with job(snakemake):
    figure = series_figure(snakemake.input.series, read_json(snakemake.input.x))
    figure.save(Path(snakemake.output[0]).parent)
