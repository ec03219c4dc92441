"""What the one chain of stages promises to all its callers."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from planted import planted_panel
from stages import fitted
from study_runs import write_study

from spillbreak.checks.placebo import placebo
from spillbreak.estimator import methods, pipeline
from spillbreak.estimator.core.model import Model
from spillbreak.estimator.core.values import Network
from spillbreak.estimator.methods import METHODS, settings_for
from spillbreak.estimator.pooled import algorithm
from spillbreak.estimator.published.algorithm import Published
from spillbreak.result.files import result_files
from spillbreak.study.load import load_study
from spillbreak.study.models import StudyModels

PANEL, TRUTH = planted_panel(6, 40, ((18, "spillover"),), effects=(1, 2), noise=0.3)


def stage_by_stage(settings, models):
    """As a study does, with each stage's values read back from their files."""

    def stored(value):
        return pickle.loads(pickle.dumps(value))

    estimator = pipeline.prepare(PANEL, settings)
    found = models
    for stage in (pipeline.diagnose, pipeline.date, pipeline.group):
        found = stored(stage(stored(estimator), found))
    effects = stored(pipeline.private_effects(stored(estimator), found))
    return pipeline.networks(stored(estimator), found, effects)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("model", [{}, {"breaks": 1, "groups": 2}, {"breaks": 0, "groups": "auto"}])
def test_a_studys_models_together_give_the_files_of_each_alone(tmp_path, method, model):
    own = {"file": "panel.csv", "unit": "unit", "time": "time", "y": "y", "x": "x", "z": "z"}
    study = load_study(write_study(tmp_path / "own.yaml", panel=own, methods=[method], model=model))
    models = StudyModels.of(study.models(method), PANEL)
    together = stage_by_stage(settings_for(method), models.all)
    for name, each in models.saved.items():
        alone = fitted(PANEL, settings_for(method), **each.options)
        assert result_files(together[each], ()) == result_files(alone, ()), name


def test_the_sampler_runs_once_for_models_that_share_dates_and_groups(monkeypatch):
    runs, sample = [], algorithm.posterior
    monkeypatch.setattr(algorithm, "posterior", lambda *given: runs.append(1) or sample(*given))
    found = stage_by_stage(
        settings_for("pooled"), [Model(1, "spillover"), Model(kinds=("spillover",))]
    )
    assert [each.dating.breaks for each in found.values()] == 2 * [TRUTH.breaks]
    assert len(runs) == 1


@pytest.mark.parametrize("method", METHODS)
def test_a_panel_that_is_changed_in_place_is_fitted_afresh(method):
    panel, settings = replace(PANEL, y=PANEL.y.copy()), settings_for(method)
    before = fitted(panel, settings, 1).network.effect
    panel.y[:] *= -1
    after = fitted(panel, settings, 1).network.effect
    assert np.vdot(before, after) < -0.9 * np.vdot(before, before) < 0
    np.testing.assert_array_equal(
        after, fitted(replace(PANEL, y=-PANEL.y), settings, 1).network.effect
    )


def test_the_stages_and_checks_run_any_method_in_the_registry(monkeypatch):
    class Unlinked(Published):
        def network(self, breaks, effects):
            return Network(0 * super().network(breaks, effects).effect)

    third = replace(METHODS["published"], name="unlinked", prepare=Unlinked.of)
    monkeypatch.setattr(methods, "METHODS", {**METHODS, "unlinked": third})
    fit = fitted(PANEL, settings_for("published").model_copy(update={"method": "unlinked"}), 1)
    assert fit.dating.breaks == TRUTH.breaks
    assert not fit.network.effect.any()
    assert not placebo(fit, 2).run().draws.query("statistic == 'links'").value.any()
