"""What Snakemake's arguments mean, as its own parser reads them.

Only that parser knows which letters are flags, what an abbreviation stands for and what a profile
adds. It is slow to load, so a command with no such arguments goes without it.
"""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO

from spillbreak import bundle
from spillbreak.errors import InputError

PROFILE = "SNAKEMAKE_PROFILE"
"""The variable that gives Snakemake a profile with no argument."""

_ALWAYS = (
    *("--snakefile", str(bundle.ROOT / "Snakefile"), "--scheduler", "greedy"),
    # The settings of profiles/default, as flags, so that they hold under a user's profile too.
    *("--nolock", "--rerun-incomplete", "--max-inventory-time", "0", "--force-use-threads"),
    *("--workflow-profile", "none"),
)


def parse(arguments: Sequence[str]) -> tuple[ArgumentParser, Namespace]:
    """Snakemake's parser, and the options with which it runs our workflow on these arguments.

    The workflow gets all cores, unless the arguments or their profile say how many.
    """
    from snakemake import cli
    from snakemake.utils import available_cpu_count

    parser, options = cli.parse_args([*_ALWAYS, *arguments])
    options.dryrun |= options.executor == "dryrun"
    options.cores = options.cores or available_cpu_count()
    return parser, options


def is_dry_run(arguments: Sequence[str]) -> bool:
    """Whether a user's arguments, with any profile, tell Snakemake to run no job.

    Raises `InputError` if Snakemake would refuse them.
    """
    if not arguments and PROFILE not in os.environ:
        return False
    said = StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said):
            dry_run = parse(arguments)[1].dryrun
    except SystemExit as stop:
        if not stop.code:  # It printed its help or its version.
            return True
        raise _refusal(said.getvalue().rpartition("rror: ")[2]) from None
    except Exception as error:  # Each option's own parser has errors of its own.
        raise _refusal(str(error)) from None
    if dry_run and not arguments:
        raise InputError(
            f"The profile that {PROFILE} names asks for a dry run, so nothing would be built. "
            "Unset that variable. To list the jobs, end the command with `-- --dry-run`."
        )
    return dry_run


def _refusal(reason: str) -> InputError:
    return InputError(
        f"Snakemake refuses its arguments or its profile: {' '.join(reason.split()).rstrip('.')}. "
        "End the command with `-- --help` to see what it takes."
    )
