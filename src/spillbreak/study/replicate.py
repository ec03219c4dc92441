"""Building a study: its sources first, so that a missing one is reported at once, then its jobs."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spillbreak.errors import InputError
from spillbreak.estimator.methods import METHODS
from spillbreak.files import read_json, sha256_of
from spillbreak.progress import progress_bar
from spillbreak.sources.download import Downloader
from spillbreak.sources.obtain import Obtainer, UnavailableError
from spillbreak.sources.store import Store
from spillbreak.study.arguments import is_dry_run
from spillbreak.study.ledger import is_result
from spillbreak.study.load import load_study, study_path
from spillbreak.study.lock import LockedStudy, locked_study
from spillbreak.study.model import CountryData, Study
from spillbreak.study.own_files import check_own_files, key_of, own_files, require_own_files
from spillbreak.study.provenance import WITHOUT
from spillbreak.study.receipts import update_receipt
from spillbreak.study.repair import remove_results, warn_of_edit
from spillbreak.study.specification_fits import specification_fits
from spillbreak.study.stamp import Stamp


@dataclass(frozen=True)
class FinishedRun:
    results: Path
    """The study's folder of results."""
    rules: list[str]
    """The rule of each job that ran."""


def replicate(study: str | Path, directory: Path, **options: Any) -> FinishedRun:
    """Lock `directory`, and call `build_study` there for a bundled study or a study file."""
    loaded = load_study(study)
    with locked_study(directory, loaded.name) as locked:
        return build_study(loaded, study_path(study), locked, **options)


def build_study(
    study: Study,
    study_file: Path,
    locked: LockedStudy,
    *,
    mirror: Path | None = None,
    cores: int | None = None,
    offline: bool = False,
    refresh: bool = False,
    rebuild: bool = False,
    arguments: Sequence[str] = (),
) -> FinishedRun:
    """Get the study's sources, and run the jobs that are out of date, or all with `rebuild`.

    Raises `UnavailableError`, before any job, if a source that the study needs is missing.
    `arguments` go to Snakemake, which may then build only a part of the study.
    """
    if mirror and not mirror.is_dir():
        raise InputError(f"The mirror {mirror} is not a folder. Correct or remove it.")
    dry_run = is_dry_run(arguments)
    config: dict[str, object] = {
        "study": str(study_file),
        "mirror": str(mirror.resolve()) if mirror else None,
        "offline": offline,
    }
    ledger, directory = locked.ledger, locked.ledger.directory
    derived, results = directory / "data/derived" / study.name, directory / "results" / study.name
    revised = False  # Whether the panel may differ from the last run's.
    if study.panel:
        require_own_files(study)
        revised = _is_revised(own_files(study), derived)
        sys.stderr.writelines(f"{note}\n" for note in study.method_notes)
    if study.data and not dry_run:
        obtainer = Obtainer(Store(directory), study.data.sample, mirror, Downloader(offline))
        _obtain_all(study.name, study.data, obtainer, refresh)
        config["sources_tried"] = True
        for role, source in study.data.sources.by_role().items():
            revised |= update_receipt(derived / "receipts" / f"{role}.json", source, obtainer)
    if arguments:
        check_own_files(study)
        return FinishedRun(results, locked.run(config, cores=cores, arguments=arguments))

    stamp, audit = Stamp.of(study, directory), locked.audit
    if stamp.holds() and not (rebuild or audit.lost) and all(map(is_result, audit.edited)):
        for name in audit.edited:
            warn_of_edit(name)
        return FinishedRun(results, [])
    check_own_files(study)
    rebuild |= results.exists() and not audit.records  # With no ledger, any result may be an edit.
    if panel := audit.records.get("panel"):
        revised |= not panel.files.keys().isdisjoint([*audit.lost, *audit.edited])
    # A revised panel is built in a run of its own, since Snakemake plans only once. If the panel
    # comes out as it was, the second run can then skip the estimation.
    rules = locked.run(config | {"data_only": True}, cores=cores) if revised and not rebuild else []
    rules += locked.run(config, cores=cores, everything=rebuild)
    remove_results(ledger, [*_dropped(study), *_dropped_specifications(study, results)])
    ledger.forget_dropped()
    stamp.renew()
    return FinishedRun(results, rules)


def _is_revised(files: dict[str, Path], derived: Path) -> bool:
    """Whether a file of a user's panel differs from the one last read. All `files` must exist."""
    tables = {
        derived / f"settings/{r}_file.json": p for r, p in files.items() if key_of(r) == "file"
    }
    return any(r.exists() and read_json(r)["sha256"] != sha256_of(p) for r, p in tables.items())


def _obtain_all(name: str, data: CountryData, obtainer: Obtainer, refresh: bool) -> None:
    """Get every source into data/raw, and name all that cannot be had in one message."""
    missing, skipped = [], []
    for role, source in data.sources.by_role().items():
        said: list[str] = []
        obtainer.say = said.append  # Its lines are printed once the bar is gone.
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


def _dropped(study: Study) -> list[str]:
    """The paths of the results that this study does not build, though an earlier run may have."""
    of_claims = ["scorecard.csv", "figures/direction", "tables/direction", "tables/follow_ups"]
    of_both = ["tables/remains"] * (not study.claims or len(study.methods) == 1)
    return [*set(METHODS) - set(study.methods), *of_claims * (not study.claims), *of_both]


def _dropped_specifications(study: Study, results: Path) -> set[str]:
    """The same for specifications that were removed or renamed, or that have lost a method."""
    saved = {path.relative_to(results).as_posix() for path in results.glob("specifications/*/*")}
    table = [f"tables/specifications.{kind}" for kind in ("csv", "tex") if not study.specifications]
    return saved.union(table) - {each.place for each in specification_fits(study)}
