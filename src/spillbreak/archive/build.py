"""Making an archive of a study: a zip of its code, raw files and results, with a manifest."""

import datetime as dt
import os
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from spillbreak import release
from spillbreak.archive import contents
from spillbreak.archive.citation import CRATE, Imprint, citation_file, crate_file, software_citation
from spillbreak.archive.lineage import Lineage
from spillbreak.archive.manifest import MANIFEST, STUDY_FILE, DataFile, Manifest
from spillbreak.archive.readme import readme_file
from spillbreak.archive.requirements import collect_wheels, deposit_environment, deposit_pins
from spillbreak.archive.zipped import checksum_of, write_zip
from spillbreak.errors import InputError
from spillbreak.files import as_json
from spillbreak.study.ledger import Ledger, is_result
from spillbreak.study.load import load_study, study_path
from spillbreak.study.lock import locked_study
from spillbreak.study.own_files import placed_specifications
from spillbreak.study.replicate import build_study
from spillbreak.text import listing

_NOT_MADE_HERE = (
    "Not every result is known to come from these data, this Python and these packages, which "
    "the deposit will pin. The study is therefore built again."
)


def build_archive(
    study: str | Path,
    directory: Path,
    out: Path,
    *,
    authors: Sequence[str] = (),
    contact: str = "",
    private: bool = False,
    wheels: bool = False,
    overwrite: bool = False,
    mirror: Path | None = None,
    cores: int | None = None,
    offline: bool = False,
) -> Manifest:
    """Bring the study up to date, write its archive to `out`, and return the archive's manifest."""
    _check_target(out, overwrite)
    loaded, study_file, directory = load_study(study), study_path(study), directory.resolve()
    with locked_study(directory, loaded.name) as locked, TemporaryDirectory() as scratch:
        ledger = locked.ledger
        _refuse_edits(ledger)
        pinned = deposit_pins()
        files = contents.code_files()
        files["requirements.txt"] = pinned.encode()
        files["environment.yml"] = deposit_environment().encode()
        if wheels:
            fetched = collect_wheels(pinned, Path(scratch), offline=offline)
            files |= {f"wheels/{wheel.name}": wheel for wheel in fetched}
        build = partial(
            build_study, loaded, study_file, locked, mirror=mirror, cores=cores, offline=offline
        )
        results, lineage = build().results, Lineage.of(study_file, directory)
        if not lineage.made_here(ledger.audit()):
            print(_NOT_MADE_HERE, file=sys.stderr)
            build(rebuild=True)
        origins = lineage.origins(ledger.records(), loaded)
        raw = contents.raw_files(loaded, results, private=private)
        data = tuple(raw)
        withheld = contents.repeating_data(results, origins, data)
        places = {path: each.file for each, path in raw.items()}
        placed = placed_specifications(loaded, places.__getitem__)
        frozen = contents.frozen_study(results, data, **placed)
        files |= {STUDY_FILE: frozen, **contents.result_files(results, origins, data, frozen)}
        files |= {each.file: path for each, path in raw.items() if each.included}
        for name in withheld:
            del files[name]

        manifest = Manifest(
            spillbreak_version=release.version(),
            spillbreak_commit=release.commit(),
            study=loaded.name,
            title=loaded.title,
            private=any(each.included and not each.redistribute for each in data),
            data=data,
            results=origins,
            withheld=tuple(withheld),
            files={name: checksum_of(content) for name, content in files.items()},
        )
        _refuse_edits(ledger)  # Again, for an edit made while the study was being built.

        def add(name: str, content: bytes) -> None:
            """Add a file that is written from the manifest, and list it there."""
            files[name], manifest.files[name] = content, checksum_of(content)

        names = authors or [author["name"] for author in software_citation()["authors"]]
        imprint = Imprint(names, _date(data), contact)
        add("README.md", readme_file(manifest, imprint, loaded, directory))
        add("CITATION.cff", citation_file(manifest, imprint))
        add(CRATE, crate_file(manifest, imprint))
        record = manifest.model_dump(mode="json")
        record["files"] = dict(sorted(record["files"].items()))
        write_zip(out, files | {MANIFEST: as_json(record).encode()})
    return manifest


def _check_target(out: Path, overwrite: bool) -> None:
    if out.suffix.lower() != ".zip" or out.is_dir():
        raise InputError(f"{out} cannot be the archive. Give --out a file name that ends in .zip.")
    if out.exists() and not overwrite:
        raise InputError(f"{out} exists already. Give --out another name, or add --overwrite.")


def _refuse_edits(ledger: Ledger) -> None:
    """Raise `InputError` if any result is not as its job wrote it."""
    if edited := list(filter(is_result, ledger.audit().edited)):
        raise InputError(
            "A deposit holds only what the code made, and these results were edited after the "
            f"study wrote them: {listing(edited, most=len(edited))}. Move them elsewhere or "
            "delete them, and run this again: the study restores them."
        )


def _date(data: Sequence[DataFile]) -> str:
    """The deposit's date: SOURCE_DATE_EPOCH if set, else that of the newest raw file or release.

    With today's date, the same inputs would give other bytes tomorrow.
    """
    if (epoch := os.environ.get("SOURCE_DATE_EPOCH", "")).isdecimal():
        return dt.datetime.fromtimestamp(int(epoch), dt.UTC).date().isoformat()
    released = str(software_citation()["date-released"])
    return max([released, *(each.obtained_on for each in data if each.obtained_on)])
