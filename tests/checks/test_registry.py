import pickle
from dataclasses import replace

import pytest
from planted import planted_panel
from stages import fitted

from spillbreak.checks.choices import Choices
from spillbreak.checks.plan import Robustness
from spillbreak.checks.refits import Refits, Unavailable, attempt, joined
from spillbreak.checks.registry import CHECKS, Subject
from spillbreak.errors import InputError
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.methods import settings_for
from spillbreak.report.checks.sections import SECTIONS

FEW = Choices(penalty=(2,), weights=(), trim=(), time_effects=(), split=(), lag=(99,), leave_out=2)


@pytest.fixture(scope="module")
def subject():
    fit = fitted(planted_panel(5, 40)[0], settings_for("published"), 1, "spillover")
    return Subject(fit, Model(1, "spillover"), choices=FEW)


@pytest.mark.parametrize("name", CHECKS)
def test_a_check_that_jobs_share_finds_what_one_process_does(subject, name):
    check = replace(CHECKS[name], a_job=CHECKS[name].a_job and 1)
    size = max(check.least, 3)
    shares = [check.share(subject, size, job) for job in range(check.n_jobs(size))]
    assert len(shares) == (3 if check.a_job else 1)
    shared, whole = joined(pickle.loads(pickle.dumps(shares))), check.run(subject, size)
    assert not isinstance(shared, Unavailable) and repr(shared) == repr(whole)
    for table in ("table", "draws", "losses", "periods"):
        if hasattr(getattr(whole, table, None), "equals"):
            assert getattr(shared, table).equals(getattr(whole, table))


@pytest.mark.parametrize("parts", [1, 2, 3, 9])
def test_the_first_refit_that_fails_gives_the_reason_however_they_are_shared(parts):
    def step(number):
        if number > 2:
            raise InputError(f"Step {number}")

    refits = Refits([lambda number=number: step(number) for number in range(6)], list)
    shares = [attempt(refits.share, part, parts) for part in range(parts)]
    assert joined(shares) == Unavailable("Step 3")


def test_sparing_drops_only_the_readings_that_leave_out_a_unit(subject):
    full, spared = (CHECKS["readings"].run(replace(subject, sparing=s), 4) for s in (False, True))
    others = [each.changes for each in full.fitted if "leave_out" not in each.changes]
    assert [each.changes for each in spared.fitted] == others
    assert (full.skipped, spared.skipped) == (0, len(full.fitted) - len(others))
    assert spared.skipped >= 2


def test_every_check_has_a_key_in_the_study_file_and_a_place_in_the_report():
    assert Robustness(placebo_draws=7).sizes == {
        **{"readings": 60, "placebo": 7, "held_out": 10},
        **{"common_shocks": 100, "break_test": 999, "power": 40},
    }
    assert {*SECTIONS, "break_test"} == set(CHECKS)


def test_a_huge_size_does_not_make_a_huge_number_of_jobs():
    assert [CHECKS["placebo"].n_jobs(size) for size in (1, 99, 100, 10**6)] == [1, 3, 4, 32]
