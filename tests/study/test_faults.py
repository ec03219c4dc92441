"""A full disk, a read-only one and Ctrl-C each end in a message."""

import errno
import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest
from in_process import run
from study_runs import spillbreak, wait_until_ended, write_study

from spillbreak.errors import disk_fault

SMALL = {"extends": "investment", "data": {"countries": ["CAN", "DEU", "FRA", "GBR", "JPN", "USA"]}}
SMALL |= {"methods": ["published"]}


@pytest.fixture
def on_disk(tmp_path):
    """Runs a command in a namespace of its own, with a tmpfs of these options at disk/."""
    (tmp_path / "disk").mkdir()
    write_study(tmp_path / "small.yaml", **SMALL)

    def call(options, *command, env=None):
        script = f'mount -t tmpfs -o {options} none disk && exec "$@"'
        command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh", *command]
        environment = os.environ | (env or {})
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    if not shutil.which("unshare") or call("ro", "true").returncode:
        pytest.skip("needs a mount namespace, to make a small disk")
    return lambda options, *arguments, env=None: call(
        options, sys.executable, "-m", "spillbreak", *arguments, env=env
    )


# The sizes run out in a download, in Snakemake's own files and in a job.
@pytest.mark.slow
@pytest.mark.parametrize("options", ["ro", "size=16k", "size=5600k", "size=5800k"])
def test_a_study_on_a_bad_disk(on_disk, options):
    done = on_disk(options, "replicate", "small.yaml", "--dir", "disk")
    assert done.returncode == 2 and "Traceback" not in done.stderr
    cause = "read-only" if options == "ro" else "full"
    assert f"the disk is {cause}" in done.stderr.splitlines()[-1]


@pytest.mark.slow
def test_a_read_only_home_folder_stops_no_study(on_disk, tmp_path):
    home = {"HOME": str(tmp_path / "disk"), "XDG_CACHE_HOME": ""}
    done = on_disk("ro", "replicate", "small.yaml", "--", "--until", "panel", env=home)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_a_full_disk_under_the_solvers_cache_stops_nothing(monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    from spillbreak.solver.compiled import kernel

    monkeypatch.setattr("numba.core.caching.Cache.save_overload", full)
    assert kernel(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EDQUOT, errno.EROFS])
def test_a_disk_fault_is_found_behind_a_librarys_own_error(monkeypatch, code):
    def fail(*arguments, **options):
        try:
            raise OSError(code, "", "out/a.pdf")
        finally:
            raise AttributeError("while closing it")

    monkeypatch.setattr("spillbreak.study.replicate.replicate", fail)
    done = run("replicate", "paper")
    assert (done.code, done.err.startswith("Error: Cannot write to out/a.pdf: ")) == (2, True)


def test_another_fault_is_not_blamed_on_the_disk():
    assert disk_fault(OSError(errno.EIO, "")) is None


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
def test_ctrl_c_as_a_job_ends_stops_every_process_and_the_next_run_resumes(tmp_path):
    write_study(tmp_path / "small.yaml", **SMALL)
    # With this wait, a command that leaves the stopping to Snakemake would not end.
    start = "import signal; signal.signal(2, signal.default_int_handler); "
    start += "from spillbreak import cli; from spillbreak.study import launch; "
    start += "launch.SECONDS_TO_STOP = 9999; cli.main(['replicate', 'small.yaml'])"
    for send, after in [(os.killpg, "] panel"), (os.kill, "] diagnose")]:
        options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
        with subprocess.Popen([sys.executable, "-c", start], cwd=tmp_path, **options) as command:
            said = [next(command.stderr)]
            while after not in said[-1]:
                said.append(next(command.stderr))
            family = psutil.Process(command.pid).children(recursive=True)
            send(command.pid, signal.SIGINT)
            rest = command.communicate(timeout=300)[1]
        wait_until_ended(family)
        assert command.returncode == 130 and "Stopping." in rest
        assert "Traceback" not in rest + (tmp_path / ".snakemake/spillbreak.log").read_text()
        assert not (tmp_path / "results/small/report.html").exists()
    assert not [line for line in said if "] panel" in line or "edited" in line]


@pytest.mark.slow
def test_ctrl_c_in_a_finaliser_is_not_lost():
    code = """
import signal, time
from spillbreak.process import set_up_process
signal.signal(signal.SIGINT, signal.default_int_handler)
set_up_process()
class Finalised:
    def __del__(self):
        raise KeyboardInterrupt
try:
    Finalised()
    for _ in range(1000):
        time.sleep(0.01)
except KeyboardInterrupt:
    print("stopped")
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("stopped\n", "")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a symbolic link")
def test_a_cluster_run_from_a_path_that_snakemake_cannot_quote_is_refused(tmp_path):
    pytest.importorskip("snakemake_executor_plugin_slurm")
    (tmp_path / "my python").symlink_to(sys.prefix)
    command = [tmp_path / "my python/bin/python", "-m", "spillbreak", "simulate", "--reps", "1"]
    command += ["--", "--executor", "slurm", "--jobs", "1", "--dry-run"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "in a folder whose path has none" in done.stderr


@pytest.mark.slow
def test_a_profile_under_a_path_with_brackets_is_refused_with_a_cure_that_works(tmp_path):
    folder = tmp_path / "mine [1]"
    (folder / "profile").mkdir(parents=True)
    (folder / "profile/config.yaml").write_text("until: [panel]")
    command = ["replicate", "investment", "--", "--dry-run", "--profile"]
    done = spillbreak(*command, folder / "profile", cwd=folder)
    assert done.returncode == 2 and "Give a relative path" in done.stderr.splitlines()[-1]
    done = spillbreak(*command, "profile", cwd=folder)
    assert "rule panel:" in done.stdout and "rule report:" not in done.stdout
