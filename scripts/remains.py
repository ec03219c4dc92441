"""Ask what another method keeps of the paper's network, and what it would keep were that true."""

from pathlib import Path

from spillbreak.files import read_value, write_value
from spillbreak.replication.claims import read_claims
from spillbreak.replication.remains import second_opinion
from spillbreak.report.replication.remains import remains_tables
from spillbreak.study.check_jobs import read_refits
from spillbreak.study.job import job

with job(snakemake):
    given = snakemake.input
    opinion = second_opinion(
        read_value(given.paper)["stated"],
        read_value(given.estimates)["main"],
        read_value(given.models).saved["main"],
        read_claims(given.claims, given.determinants).named_links,
        read_refits(given.power),
    )
    print(opinion.power)
    write_value(snakemake.output.opinion, opinion)
    for table in remains_tables(opinion):
        table.save(Path(snakemake.output.tables).parent)
