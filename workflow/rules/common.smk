# The study, its folders, and the helpers that every rule file may use.

import atexit
import os
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path

from snakemake.exceptions import WorkflowError

from spillbreak.bundle import ROOT
from spillbreak.errors import InputError
from spillbreak.estimator import methods
from spillbreak.release import this_release
from spillbreak.study.failure import MESSAGES, leave_message
from spillbreak.study.ledger import Ledger
from spillbreak.study.load import load_study
from spillbreak.study.lock import locked_study
from spillbreak.study.own_files import check_own_files, own_files
from spillbreak.study.rules import CODE, code, published, recorded
from spillbreak.study.workers import run_in_worker


@contextmanager
def reported_plainly():
    """Report a user's mistake, found while the workflow is read, with no traceback."""
    try:
        yield
    except InputError as error:
        leave_message(str(error), users_mistake=True)
        raise WorkflowError(str(error)) from None


with reported_plainly():
    STUDY = load_study(config.get("study", "paper"))
    LEDGER = Ledger(Path.cwd(), "simulations" if "target" in config else STUDY.name)
    # Plain `snakemake` locks the study here. Our commands, which set MESSAGES, have done so.
    if workflow.is_main_process and MESSAGES not in os.environ:
        until_exit = ExitStack()
        atexit.register(until_exit.close)
        locked = until_exit.enter_context(locked_study(LEDGER.directory, LEDGER.study))
        check_own_files(STUDY)
        locked.repair(workflow.output_settings.dryrun)

RESULTS = f"results/{STUDY.name}"
DERIVED = f"data/derived/{STUDY.name}"
LOGS = f"{DERIVED}/logs"
METHODS = [name for name in methods.METHODS if name in STUDY.methods]
FITS = STUDY.fits
OWN_FILES = own_files(STUDY)
RELEASE = recorded(f"{CODE}/release.json", lambda wildcards: this_release())

# Every output of every job of the study. Snakemake would not make again a file that is only
# another rule's input, even one that it deleted because its job failed.
TARGETS = []


def build(*listed, **wildcards):
    """Add these rules' jobs to the study, one for each combination of the wildcards."""
    for each in listed:
        TARGETS.extend(expand([str(path) for path in each.output], **wildcards))


def priority_of(wildcards):
    """Of a job that a method's main results need. The quicker method comes first, then the other,
    and then the checks, which have no priority."""
    method = wildcards.get("method") or FITS[wildcards.fit].method
    return 15 - METHODS.index(method)


def setting(name, value):
    """A part of the study file, as an input of the rules that use it."""
    return recorded(f"{DERIVED}/settings/{name}.json", value)


def run_script(name, job, checksums=True, **extra):
    """Run scripts/`name`.py in a worker. `job` is the rule's `locals()`.

    With `checksums`, the job's inputs and outputs are recorded in the ledger. `extra` is added to the
    script's `config`. It is for users' paths and names, whose change alone should rerun nothing.
    """
    log = job["log"][0]
    recording = LEDGER.recording(Path(log).stem, job["input"], job["output"])
    with recording if checksums else nullcontext():
        if not run_in_worker(name, job, config | {"own_files": OWN_FILES, **extra}):
            raise WorkflowError(f"The step {job['rule']} failed. Its log is {log}")


wildcard_constraints:
    fit="|".join(FITS),
    method="|".join(methods.METHODS),
    role="[a-z_]+",
