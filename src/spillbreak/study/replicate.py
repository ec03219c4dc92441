"""Building a study: its sources first, so that a missing one is reported at once."""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from spillbreak.errors import InputError
from spillbreak.estimator.methods import METHODS
from spillbreak.files import PARTIAL, read_json, sha256_of
from spillbreak.progress import progress_bar
from spillbreak.sources.download import Downloader
from spillbreak.sources.obtain import Obtainer, UnavailableError
from spillbreak.sources.store import Store
from spillbreak.study.launch import is_dry_run, run_workflow
from spillbreak.study.ledger import Ledger, is_result
from spillbreak.study.load import load_study, study_path
from spillbreak.study.lock import only_run_in
from spillbreak.study.model import CountryData, Study
from spillbreak.study.own_files import check_own_files, key_of, own_files
from spillbreak.study.provenance import WITHOUT
from spillbreak.study.receipts import update_receipt
from spillbreak.study.repair import remove_results, repairing, warn_of_edit
from spillbreak.study.stamp import Stamp


@dataclass(frozen=True)
class FinishedRun:
    results: Path
    rules: list[str]
    """The rule of each job that ran."""


def replicate(
    study: str | Path,
    directory: Path,
    *,
    mirror: Path | None = None,
    cores: int | None = None,
    offline: bool = False,
    refresh: bool = False,
    rebuild: bool = False,
    arguments: Sequence[str] = (),
) -> FinishedRun:
    """Raises `UnavailableError`, before any job, if a source that the study needs is missing.

    `rebuild` runs every job, up to date or not.
    """
    loaded, dry_run = load_study(study), is_dry_run(arguments)
    if mirror and not mirror.is_dir():
        raise InputError(f"The mirror {mirror} is not a folder. Correct or remove it.")
    config: dict[str, object] = {
        "study": str(study_path(study)),
        "mirror": str(mirror.resolve()) if mirror else None,
        "offline": offline,
    }
    with only_run_in(directory):
        _remove_partial_files(directory, loaded)
        derived, revised = directory / "data/derived" / loaded.name, False
        if loaded.panel:
            revised = _is_revised(own_files(loaded), derived)
            sys.stderr.writelines(f"{note}\n" for note in loaded.method_notes)
        if loaded.data and not dry_run:
            obtainer = Obtainer(Store(directory), loaded.data.sample, mirror, Downloader(offline))
            _obtain_all(loaded.name, loaded.data, obtainer, refresh)
            config["sources_tried"] = True
            for role, source in loaded.data.sources.by_role().items():
                receipt = derived / "receipts" / f"{role}.json"
                revised |= update_receipt(receipt, source, obtainer)
        build = partial(run_workflow, directory, cores=cores)
        results, ledger = directory / "results" / loaded.name, Ledger(directory, loaded.name)
        audit = ledger.audit()
        if arguments:
            check_own_files(loaded)
            with repairing(ledger, audit, dry_run):
                return FinishedRun(results, build(config, arguments=arguments))
        stamp = Stamp.of(loaded, directory)
        if stamp.holds() and not (rebuild or audit.lost) and all(map(is_result, audit.edited)):
            for name in audit.edited:
                warn_of_edit(name)
            return FinishedRun(results, [])
        check_own_files(loaded)
        rebuild |= results.exists() and not ledger.records()  # Nothing vouches for them.
        if panel := ledger.records().get("panel"):
            revised |= not panel.files.keys().isdisjoint([*audit.lost, *audit.edited])
        with repairing(ledger, audit):
            # Snakemake plans once. Building the panel first lets it skip the estimation when a new
            # file leaves the panel as it was.
            rules = build(config | {"data_only": True}) if revised and not rebuild else []
            rules += build(config, everything=rebuild)
            remove_results(ledger, _dropped(loaded))
            ledger.forget_dropped()
        stamp.renew()
    return FinishedRun(results, rules)


def _is_revised(files: dict[str, Path], derived: Path) -> bool:
    """Whether a table differs from the one last read. One that is absent is an error."""
    for role, path in files.items():
        if not path.is_file():
            key = key_of(role)
            raise InputError(f"There is no file {path}. Correct `panel.{key}` in the study file.")
    tables = {
        derived / f"settings/{r}_file.json": p for r, p in files.items() if key_of(r) == "file"
    }
    return any(r.exists() and read_json(r)["sha256"] != sha256_of(p) for r, p in tables.items())


def _obtain_all(name: str, data: CountryData, obtainer: Obtainer, refresh: bool) -> None:
    missing, skipped = [], []
    for role, source in data.sources.by_role().items():
        said: list[str] = []
        obtainer.say = said.append  # Not while a bar is being drawn.
        try:
            with progress_bar(f"Fetching {source.file}", in_bytes=True) as obtainer.progress:
                obtainer.obtain(source, refresh)
        except UnavailableError as error:
            if source.optional:
                skipped.append(f"{error}\n    {WITHOUT[role]}")
            else:
                missing.append(f"  {error}")
        sys.stderr.writelines(f"{line}\n" for line in said)
    if missing:
        raise UnavailableError(
            "\n".join([f"The study {name} needs files that could not be had:", *missing])
            + "".join(f"\n  Optional: {notice}" for notice in skipped)
            + "\nDownload each one to its place, or give --mirror a folder that holds them."
        )
    for notice in skipped:
        print(f"Going on without {notice}", file=sys.stderr)


def _remove_partial_files(directory: Path, study: Study) -> None:
    """What a killed run was writing."""
    for folder in ("data/raw", f"data/derived/{study.name}", f"results/{study.name}"):
        for path in list((directory / folder).rglob(f"{PARTIAL}*")):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def _dropped(study: Study) -> list[str]:
    """What the study no longer builds, which would otherwise pass for a current result."""
    of_claims = ["scorecard.csv", "figures/direction", "tables/direction", "tables/follow_ups"]
    of_both = ["tables/remains"] * (not study.claims or len(study.methods) == 1)
    return [*set(METHODS) - set(study.methods), *of_claims * (not study.claims), *of_both]
