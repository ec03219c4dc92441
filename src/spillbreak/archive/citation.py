"""An archive's metadata for catalogues: CITATION.cff (1.2.0) and RO-Crate (1.1)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

import yaml

from spillbreak import bundle
from spillbreak.archive.manifest import MANIFEST, STUDY_FILE, DataFile, Manifest
from spillbreak.documents import read_yaml
from spillbreak.files import as_json

CRATE = "ro-crate-metadata.json"
_SPECIFICATION = "https://w3id.org/ro/crate/1.1"
_MIT = "https://spdx.org/licenses/MIT"
# The media type of each suffix. Those of `mimetypes` would make the zip differ between systems.
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".json": "application/json",
    ".md": "text/markdown",
    ".pdf": "application/pdf",
    ".png": "image/png",
    ".py": "text/x-python",
    ".tex": "application/x-tex",
    ".txt": "text/plain",
    ".yaml": "application/yaml",
    ".zip": "application/zip",
}


@dataclass(frozen=True)
class Imprint:
    """Who deposits the archive, its date, and how to reach them."""

    authors: Sequence[str]
    date: str
    contact: str = ""


def software_citation() -> dict[str, Any]:
    """spillbreak's own citation, from CITATION.cff, with the paper as its first reference."""
    found: dict[str, Any] = read_yaml(bundle.ROOT / "CITATION.cff")
    # In an unpacked archive the file cites the deposit, with the software as its first reference.
    if found["type"] == "dataset":
        return found["references"][0] | {"references": found["references"][1:2]}
    return found


def citation_file(manifest: Manifest, imprint: Imprint) -> bytes:
    """The deposit's CITATION.cff, which has the software and the paper as its references."""
    software = software_citation()
    kept = ("type", "title", "authors", "version", "date-released", "license")
    cited = {key: software[key] for key in kept}
    if manifest.spillbreak_commit:
        cited["commit"] = manifest.spillbreak_commit
    citation = {
        "cff-version": "1.2.0",
        "message": "If you use this package, please cite it, its references and its data sources.",
        "type": "dataset",
        "title": _name(manifest),
        "authors": [{"name": name} for name in imprint.authors],
        "date-released": imprint.date,
        "license": "MIT",
        "references": [cited, *software["references"]],
    }
    return yaml.safe_dump(citation, sort_keys=False, allow_unicode=True).encode()


def crate_file(manifest: Manifest, imprint: Imprint) -> bytes:
    """The deposit's RO-Crate file, which lists the data, the results and the programs."""
    programs = sorted({origin.program for origin in manifest.results.values()} | {"Snakefile"})
    data = {_identifier(each): _data_entity(each) for each in manifest.data}
    plain = ["README.md", "LICENSE", "CITATION.cff", "requirements.txt", STUDY_FILE]
    results = [name for name in manifest.results if name in manifest.files]
    files = [
        *(_file(name, manifest) for name in [*plain, *results]),
        *(_file(name, manifest) | {"@type": ["File", "SoftwareSourceCode"]} for name in programs),
        {"@id": MANIFEST, "@type": "File", "name": "Checksums of every file"},
        {"@id": "src/", "@type": "Dataset", "name": manifest.release},
    ]
    # A file that is left out is a part only if it can be fetched from its address.
    parts = [entity["@id"] for entity in [*files, *data.values()] if entity["@id"][0] != "#"]
    authors = [
        {"@id": f"#author-{at}", "@type": _kind_of_author(name), "name": name}
        for at, name in enumerate(imprint.authors, start=1)
    ]
    graph = [
        {
            "@id": CRATE,
            "@type": "CreativeWork",
            "conformsTo": {"@id": _SPECIFICATION},
            "about": {"@id": "./"},
        },
        {
            "@id": "./",
            "@type": "Dataset",
            "name": _name(manifest),
            "description": "Code, data and results of a study of spillovers and their breaks in "
            "panel data. README.md says how to reproduce it.",
            "datePublished": imprint.date,
            "license": {"@id": _MIT},
            "author": _links(author["@id"] for author in authors),
            "hasPart": _links(parts),
            "mentions": {"@id": "#run"},
        },
        {
            "@id": _MIT,
            "@type": "CreativeWork",
            "name": "MIT License",
            "description": "Covers the code and results. Each data file keeps its own licence.",
        },
        {
            "@id": "#run",
            "@type": "CreateAction",
            "name": f"python3 run replicate {STUDY_FILE}",
            "instrument": {"@id": "Snakefile"},
            "object": _links([STUDY_FILE, *data]),
            "result": _links(map(quote, results)),
        },
        *authors,
        *data.values(),
        *files,
    ]
    return as_json({"@context": f"{_SPECIFICATION}/context", "@graph": graph}).encode()


def _name(manifest: Manifest) -> str:
    return f"Replication package: {manifest.title}"


def _kind_of_author(name: str) -> str:
    return "Organization" if {"name": name} in software_citation()["authors"] else "Person"


def _links(identifiers: Iterable[Any]) -> list[dict[str, str]]:
    return [{"@id": identifier} for identifier in identifiers]


def _file(name: str, manifest: Manifest) -> dict[str, Any]:
    entity = {"@id": quote(name), "@type": "File", "name": name}
    entity["contentSize"] = str(manifest.files[name].bytes)
    if media_type := _MEDIA_TYPES.get(PurePosixPath(name).suffix):
        entity["encodingFormat"] = media_type
    return entity


def _identifier(data: DataFile) -> str:
    """A raw file's id in the crate: its path if it is included, else its address or its role."""
    if data.included:
        return quote(data.file)
    return data.addresses[0] if data.addresses else f"#{data.role}"


def _data_entity(data: DataFile) -> dict[str, Any]:
    entity = {
        "@id": _identifier(data),
        "@type": "File" if data.included or data.addresses else "CreativeWork",
        "name": data.title,
        "description": " ".join(filter(None, [data.credit and f"{data.credit}.", data.note])),
        "identifier": f"sha256:{data.sha256}",
        "contentSize": str(data.bytes),
        "license": data.licence,
        "url": data.addresses[0] if data.addresses else None,
        "version": data.edition,
        "sdDatePublished": data.obtained_on,
    }
    return {key: value for key, value in entity.items() if value}
