"""Draw the figures that do not wait for the checks."""

from itertools import chain
from pathlib import Path

from spillbreak.files import read_json, read_value
from spillbreak.report.fit.figures import method_figures, opening_graph
from spillbreak.report.study.series_figure import series_figure
from spillbreak.study.job import job

with job(snakemake) as progress:
    options = read_json(snakemake.input.options)
    figures = [series_figure(path, options["x"]) for path in snakemake.input.series]
    for (method, imposed), path in zip(
        options["imposed"].items(), snakemake.input.estimates, strict=True
    ):
        fits = read_value(path)
        figures += chain(*method_figures(fits, f"_{method}", imposed).values())
        if path == snakemake.input.estimates[0]:
            figures.append(opening_graph(fits["stated"], f"_{method}"))
    for done, figure in enumerate(figures, start=1):
        figure.save(Path(snakemake.output[0]).parent)
        progress(done, len(figures))
