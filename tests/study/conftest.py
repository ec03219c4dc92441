"""A study runs in other processes, so the fits that it is compared with need the real limit."""

import pytest


@pytest.fixture(autouse=True)
def _like_a_study(full_runs):
    pass
