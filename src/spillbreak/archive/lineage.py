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
from spillbreak.study.ledger import Ledger, is_result

_RECEIPT = re.compile(r"data/derived/[^/]+/(?:receipts/(\w+)|settings/(\w+)_file)\.json")
_UNRECORDED = ("download", "compile")


@dataclass(frozen=True)
class Lineage:
    jobs: dict[str, tuple[str, tuple[str, ...]]]
    """The rule and the inputs of each output."""

    @classmethod
    def of(cls, study_file: Path, directory: Path) -> Self:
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

    def made_here(self, ledger: Ledger) -> bool:
        """Whether every job is on record as run on its present inputs, in this environment."""
        outdated = ledger.audit().outdated
        here = [
            record
            for job, record in ledger.records().items()
            if record.environment == environment_digest() and job not in outdated
        ]
        recorded = {name for each in here for name in (*each.files, *each.folders)}
        return all(name in recorded or job[0] in _UNRECORDED for name, job in self.jobs.items())

    def origins(self, ledger: Ledger, *, own_panel: bool) -> dict[str, Origin]:
        """Each file that the study's rules have made in results/, by its path."""

        @cache
        def needs(path: str) -> frozenset[str]:
            if receipt := _RECEIPT.fullmatch(path):
                return frozenset([receipt[1] or receipt[2]])
            return frozenset().union(*map(needs, self.jobs.get(path, ("", ()))[1]))

        origins = {}
        for path in sorted(map(PurePosixPath, filter(is_result, ledger.checksums()))):
            for output in self.jobs.keys() & map(str, (path, *path.parents)):
                rule, roles = self.jobs[output][0], tuple(sorted(needs(output)))
                origins[str(path)] = Origin(
                    rule=rule, program=_script(rule, own_panel), needs=roles
                )
        return origins


def _paths(listed: list[str]) -> tuple[str, ...]:
    return tuple(path.replace("\\", "/") for path in listed)


def _script(rule: str, own_panel: bool) -> str:
    names = [f"scripts/own_{rule}.py"] * own_panel + [f"scripts/{rule}.py"]
    names += [f"scripts/{rule.removesuffix(f'_{method}')}.py" for method in METHODS]
    return next((name for name in names if (bundle.ROOT / name).is_file()), "Snakefile")
