"""Record where each input came from, and the study as it was run."""

from pathlib import Path

import yaml

from spillbreak.files import read_json, write_json, write_text
from spillbreak.sources.manifest import Source
from spillbreak.study.job import job
from spillbreak.study.own_files import (
    every_file,
    path_from,
    placed_specifications,
    terms_of_files,
    with_places,
)
from spillbreak.study.provenance import own_provenance, provenance

with job(snakemake):
    study = read_json(snakemake.input.study)
    inputs = snakemake.input.items()
    receipts = {role: read_json(path) for role, path in inputs if role not in ("study", "code")}
    if data := study["data"]:
        sources = {role: Source(**data["sources"][role]) for role in receipts}
        write_json(snakemake.output.sources, provenance(sources, receipts, data["countries"]))
    else:
        loaded = snakemake.config["loaded"]
        of_path = terms_of_files(loaded)
        terms = {role: of_path[path] for role, path in every_file(loaded).items()}
        write_json(snakemake.output.sources, own_provenance(terms, receipts))
        folder, files = Path(snakemake.output.study).parent, snakemake.config["own_files"]
        places = {role: path_from(folder, path) for role, path in files.items()}
        study["panel"] = with_places(study["panel"], places)
        study |= placed_specifications(loaded, lambda path: path_from(folder, path))
    write_text(snakemake.output.study, yaml.safe_dump(study, sort_keys=False, allow_unicode=True))
