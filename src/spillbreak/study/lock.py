"""One run at a time in a working folder, and the repair of a study's files around that run.

Whatever runs the workflow starts with `locked_study`: the commands `replicate`, `simulate` and
`archive`, and plain `snakemake`.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from spillbreak.study.arguments import is_dry_run
from spillbreak.study.launch import run_workflow
from spillbreak.study.ledger import Audit, Ledger
from spillbreak.study.repair import remove_partial_files, repairing
from spillbreak.study.sole_run import sole_run


@dataclass
class LockedStudy:
    """A study, or the simulations, in a working folder whose lock this process holds."""

    ledger: Ledger
    _until_unlocked: ExitStack
    _repaired: bool = False

    @cached_property
    def audit(self) -> Audit:
        """How the files differed from the ledger when first asked, which is before any job ran."""
        return self.ledger.audit()

    def repair(self, dry_run: bool) -> None:
        """Have Snakemake remake what was lost or edited. Users' files come back on unlocking."""
        if not self._repaired:
            self._until_unlocked.enter_context(repairing(self.ledger, self.audit, dry_run))
            self._repaired = True

    def run(
        self,
        config: Mapping[str, Any],
        *,
        cores: int | None = None,
        arguments: Sequence[str] = (),
        everything: bool = False,
    ) -> list[str]:
        """Repair the study, and then call `run_workflow` in its folder."""
        self.repair(is_dry_run(arguments))
        return run_workflow(
            self.ledger.directory, config, cores=cores, arguments=arguments, everything=everything
        )


@contextmanager
def locked_study(directory: Path, name: str) -> Iterator[LockedStudy]:
    """Lock the working folder for the block, and delete what a killed run left half written."""
    with sole_run(directory.resolve()), ExitStack() as until_unlocked:
        ledger = Ledger(directory, name)
        remove_partial_files(ledger)
        yield LockedStudy(ledger, until_unlocked)
