"""Which rule makes each result, and from which raw files, as Snakemake plans it."""

import re
from functools import cache
from pathlib import Path, PurePosixPath

from spillbreak import bundle
from spillbreak.archive.manifest import Origin
from spillbreak.study.failure import WorkflowError
from spillbreak.study.launch import plan_workflow

_RECEIPT = re.compile(r"data/derived/[^/]+/(?:receipts/(\w+)|settings/(\w+)_file)\.json")


def trace_results(study_file: Path, directory: Path, *, own_panel: bool) -> dict[str, Origin]:
    """Each file that the study's rules have made in results/, by its path in `directory`."""
    config = {"study": str(study_file), "offline": True, "sources_tried": True}
    jobs = {
        output: (job["rule"], _paths(job["input"]))
        for job in plan_workflow(directory, config)
        for output in _paths(job["output"])
    }

    @cache
    def needs(path: str) -> frozenset[str]:
        if receipt := _RECEIPT.fullmatch(path):
            return frozenset([receipt[1] or receipt[2]])
        return frozenset().union(*map(needs, jobs[path][1])) if path in jobs else frozenset()

    origins = {}
    for output, (rule, _) in jobs.items():
        if not output.startswith("results/"):
            continue
        origin = Origin(
            rule=rule, program=_script(rule, own_panel), needs=tuple(sorted(needs(output)))
        )
        for path in [directory / output, *(directory / output).rglob("[!.]*")]:
            if path.is_file():
                origins[path.relative_to(directory).as_posix()] = origin
    if not origins:
        raise WorkflowError("Snakemake's plan names no result. Install the pinned requirements.")
    return dict(sorted(origins.items(), key=lambda item: PurePosixPath(item[0]).parts))


def _paths(listed: list[str]) -> tuple[str, ...]:
    return tuple(path.replace("\\", "/") for path in listed)


def _script(rule: str, own_panel: bool) -> str:
    names = [f"scripts/own_{rule}.py"] * own_panel + [f"scripts/{rule}.py"]
    return next((name for name in names if (bundle.ROOT / name).is_file()), "Snakefile")
