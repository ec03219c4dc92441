"""Get one source into data/raw, and write its receipt."""

from spillbreak.files import read_json, write_json
from spillbreak.sources.manifest import Source
from spillbreak.sources.obtain import UnavailableError
from spillbreak.sources.sample import CountrySample
from spillbreak.study.job import job
from spillbreak.study.receipts import obtainer_for, receipt_for

with job(snakemake) as progress:
    request = read_json(snakemake.input.request)
    source = Source(**request["source"])
    obtainer = obtainer_for(CountrySample(**request["sample"]), snakemake.config)
    obtainer.progress = progress
    try:
        # `spillbreak replicate` has already tried every address.
        tried = snakemake.config.get("sources_tried")
        edition = obtainer.held(source) if tried else obtainer.obtain(source)
    except UnavailableError as error:
        if not source.optional:
            raise
        print("Going on without", error)
        edition = None
    print(source.title, edition or "is absent", sep="\n")
    write_json(snakemake.output[0], receipt_for(edition))
