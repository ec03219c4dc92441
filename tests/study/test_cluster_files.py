"""File systems that have no locks, and that call a deleted file stale."""

import errno
import os
import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest

from spillbreak.errors import InputError
from spillbreak.study.ledger import Ledger
from spillbreak.study.lock import locked_study

pytest.importorskip("fcntl")

HOLDER = """
import fcntl, pathlib, sys
def flock(*arguments):
    raise OSError(int(sys.argv[2]), "")
fcntl.flock = flock
from spillbreak.study.sole_run import sole_run
with sole_run(pathlib.Path(sys.argv[1])):
    print(flush=True)
    sys.stdin.read()
"""
LUSTRES_ENOTSUPP = 524


def failing(code):
    def fail(*arguments, **options):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.fixture
def no_locks(monkeypatch):
    monkeypatch.setattr("fcntl.flock", failing(errno.ENOSYS))


def markers(folder):
    return list(folder.glob(".snakemake/spillbreak-run.*"))


def refusal(folder):
    with pytest.raises(InputError, match="Another run") as raised, locked_study(folder, "s"):
        pass
    return str(raised.value)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, LUSTRES_ENOTSUPP])
def test_without_locks_runs_still_take_turns(tmp_path, monkeypatch, code):
    monkeypatch.setattr("fcntl.flock", failing(code))
    for _ in range(2):
        with locked_study(tmp_path, "s"):
            refusal(tmp_path)
            assert len(markers(tmp_path)) == 1
    assert not markers(tmp_path)


def test_a_live_run_blocks_the_next_and_a_killed_one_does_not(tmp_path, no_locks):
    command = [sys.executable, "-c", HOLDER, tmp_path, str(errno.ENOSYS)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()
        assert f"process {holder.pid} on" in refusal(tmp_path)
        holder.kill()
    assert len(markers(tmp_path)) == 1
    with locked_study(tmp_path, "s"):
        pass
    assert not markers(tmp_path)


def test_a_run_is_not_taken_for_a_later_process_with_its_number(tmp_path, no_locks, monkeypatch):
    with ExitStack() as killed:
        with monkeypatch.context() as long_ago:
            long_ago.setattr(psutil.Process, "create_time", lambda process: 1000.0)
            killed.enter_context(locked_study(tmp_path, "s"))
        (old,) = markers(tmp_path)
        with locked_study(tmp_path, "s"):
            assert not old.exists()


@pytest.mark.parametrize("has_locks", [False, True])
def test_another_hosts_marker_is_named_and_deleting_it_works(tmp_path, monkeypatch, has_locks):
    if not has_locks:
        monkeypatch.setattr("fcntl.flock", failing(errno.ENOLCK))
    (tmp_path / ".snakemake").mkdir()
    (tmp_path / ".snakemake/spillbreak-run.99999999.1000.login2.example").touch()
    message = refusal(tmp_path)
    assert "process 99999999 on login2.example" in message
    Path(re.search("delete (.*)", message)[1]).unlink()
    with locked_study(tmp_path, "s"):
        pass


def test_a_record_that_another_node_deleted_is_gone_and_other_faults_stay(tmp_path, monkeypatch):
    ledger = Ledger(tmp_path, "s")
    with ledger.recording("job", [], []):
        pass
    assert list(ledger.records()) == ["job"]
    with monkeypatch.context() as nfs:
        nfs.setattr(Path, "read_bytes", failing(errno.ESTALE))
        nfs.setattr(Path, "unlink", failing(errno.ESTALE))
        assert ledger.records() == {}
        ledger.forget("job")
        nfs.setattr(Path, "read_bytes", failing(errno.EIO))
        with pytest.raises(OSError, match="Input/output"):
            ledger.records()
