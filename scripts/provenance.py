"""Record where each input came from, and the study as it was run."""

from pathlib import Path

import yaml

from spillbreak.files import read_json, write_json, write_text
from spillbreak.sources.manifest import Source
from spillbreak.study.job import job
from spillbreak.study.own_files import path_from, with_places
from spillbreak.study.provenance import own_provenance, provenance

with job(snakemake):
    study = read_json(snakemake.input.study)
    inputs = snakemake.input.items()
    receipts = {role: read_json(path) for role, path in inputs if role not in ("study", "code")}
    if data := study["data"]:
        sources = {role: Source(**data["sources"][role]) for role in receipts}
        write_json(snakemake.output.sources, provenance(sources, receipts, data["countries"]))
    else:
        write_json(snakemake.output.sources, own_provenance(study["panel"], receipts))
        folder, files = Path(snakemake.output.study).parent, snakemake.config["own_files"]
        places = {role: path_from(folder, path) for role, path in files.items()}
        study["panel"] = with_places(study["panel"], places)
    write_text(snakemake.output.study, yaml.safe_dump(study, sort_keys=False, allow_unicode=True))
