"""Sharing out a study's models among the jobs of a stage, and reading back what they found."""

from collections.abc import Iterable, Mapping
from typing import Any

from spillbreak.estimator.core.model import Model
from spillbreak.estimator.pipeline import Specification
from spillbreak.files import read_value


def models_of_job(
    dated: Mapping[Model, Specification], job: int, n_jobs: int
) -> dict[Model, Specification]:
    """Those that one job estimates. Models with the same breaks stay together, to share a fit."""
    distinct = list(dict.fromkeys(each.dating.breaks for each in dated.values()))
    own = distinct[job::n_jobs]
    return {model: each for model, each in dated.items() if each.dating.breaks in own}


def read_by_model(paths: Iterable[str]) -> dict[Model, Any]:
    """What all the jobs of a stage found for their models."""
    return {model: each for path in paths for model, each in read_value(path).items()}
