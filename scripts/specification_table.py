"""Set the specifications' fits beside the study's own, in one table."""

from itertools import chain
from pathlib import Path

from spillbreak.files import read_json, read_value, write_value
from spillbreak.report.study.specifications import SpecificationColumn, side_by_side
from spillbreak.study.job import job


def column(path, about):
    fit, notes, cautions = read_value(path)
    notes = [*about["notes"], *notes]
    return SpecificationColumn(about["name"], fit, about["differs"], notes, cautions)


with job(snakemake):
    given = snakemake.input
    own = (SpecificationColumn(None, read_value(path)["main"]) for path in given.own)
    others = map(column, given.others, read_json(given.columns))
    table, blocks = side_by_side(chain(own, others), read_json(given.names))
    table.save(Path(snakemake.output.tables[0]).parent)
    write_value(snakemake.output.section, blocks)
