import os
import sys
import time
import warnings

import psutil
import pytest

from spillbreak.second_core import meanwhile

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux copies the process")


@pytest.fixture(params=[1, pytest.param(2, marks=on_linux)])
def cores(request, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(request.param), raising=False)
    return request.param


def test_the_work_is_done_by_the_end_of_the_block(cores, tmp_path):
    with meanwhile(lambda: (tmp_path / str(os.getpid())).touch()):
        pass
    (written,) = tmp_path.iterdir()
    assert (written.name == str(os.getpid())) == (cores == 1)


def test_its_errors_and_warnings_reach_the_caller(cores):
    with pytest.raises(ZeroDivisionError), meanwhile(lambda: 1 / 0):
        pass
    with pytest.warns(match="Glyph"), meanwhile(lambda: warnings.warn("Glyph", stacklevel=1)):
        pass


def test_an_interrupted_block_leaves_no_process(cores):
    before = psutil.Process().children()
    with pytest.raises(KeyboardInterrupt), meanwhile(lambda: time.sleep(600)):
        raise KeyboardInterrupt
    assert psutil.Process().children() == before
