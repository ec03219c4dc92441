"""Which rule makes each result, and from which raw files, as Snakemake plans it."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Self

from spillbreak import bundle
from spillbreak.archive.manifest import Origin
from spillbreak.estimator.methods import METHODS
from spillbreak.study.environment import environment_digest
from spillbreak.study.failure import WorkflowError
from spillbreak.study.launch import plan_workflow
from spillbreak.study.ledger import Audit, Records, is_result
from spillbreak.study.model import Study
from spillbreak.study.own_files import every_file, own_files
from spillbreak.study.specification_fits import specification_fits

_RECEIPT = re.compile(r"data/derived/[^/]+/(?:receipts/(\w+)|settings/(\w+)_file)\.json")
"""Matches the input that stands for a raw file, and captures the file's role."""
_UNRECORDED = ("download", "compile", "main_results")
"""The rules whose jobs leave no record in the ledger."""


@dataclass(frozen=True)
class Lineage:
    """The graph of a study's jobs."""

    jobs: dict[str, tuple[str, tuple[str, ...]]]
    """The rule and the inputs of each output."""

    @classmethod
    def of(cls, study_file: Path, directory: Path) -> Self:
        """Ask Snakemake for its plan of the whole study. The working folder must be locked."""
        config = {"study": str(study_file), "offline": True, "sources_tried": True}
        jobs = {
            output: (job["rule"], _paths(job["input"]))
            for job in plan_workflow(directory, config)
            for output in _paths(job["output"])
        }
        if not any(map(is_result, jobs)):
            raise WorkflowError(
                "Snakemake's plan names no result. Install the pinned requirements."
            )
        return cls(jobs)

    def made_here(self, audit: Audit) -> bool:
        """Whether every job is on record as run on its present inputs, in this environment."""
        here = [
            record
            for job, record in audit.records.items()
            if record.environment == environment_digest() and job not in audit.outdated
        ]
        recorded = {name for each in here for name in (*each.files, *each.folders)}
        return all(name in recorded or job[0] in _UNRECORDED for name, job in self.jobs.items())

    def origins(self, records: Records, study: Study) -> dict[str, Origin]:
        """The origin of each result in the ledger, by its path."""
        files, own_panel = every_file(study), study.panel is not None
        # A specification has its files' checksums in its recipe, since their roles are renumbered
        # when another specification goes.
        of_recipes = {
            f"data/derived/{study.name}/settings/{each.place}.json": frozenset(
                role for role, path in files.items() if path in own_files(each.study).values()
            )
            for each in specification_fits(study)
        }

        @cache
        def needs(path: str) -> frozenset[str]:
            """The roles of the raw files that `path` is made from, directly or not."""
            if path in of_recipes:
                return of_recipes[path]
            if receipt := _RECEIPT.fullmatch(path):
                return frozenset([receipt[1] or receipt[2]])
            return frozenset().union(*map(needs, self.jobs.get(path, ("", ()))[1]))

        origins = {}
        for path in sorted(map(PurePosixPath, filter(is_result, records.checksums()))):
            for output in self.jobs.keys() & map(str, (path, *path.parents)):
                rule, roles = self.jobs[output][0], tuple(sorted(needs(output)))
                origins[str(path)] = Origin(
                    rule=rule, program=_script(rule, own_panel), needs=roles
                )
        return origins


def _paths(listed: list[str]) -> tuple[str, ...]:
    return tuple(path.replace("\\", "/") for path in listed)


def _script(rule: str, own_panel: bool) -> str:
    """The program behind a rule: the script of its name, or that for a user's own panel."""
    names = [f"scripts/own_{rule}.py"] * own_panel + [f"scripts/{rule}.py"]
    names += [f"scripts/{rule.removesuffix(f'_{method}')}.py" for method in METHODS]
    return next((name for name in names if (bundle.ROOT / name).is_file()), "Snakefile")
