"""An option that is declared as one field reaches the API, the flags and the study file."""

import subprocess
import sys

import pytest
from firms import firms

# The models get their new fields before anything reads them, which takes a fresh interpreter.
SCRIPT = """
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from spillbreak.declaration import Flag
from spillbreak.estimator.core import model_options, settings
from spillbreak.reading import options

class PanelOptions(options.PanelOptions):
    pet_units: Annotated[options.LabelList, Flag("UNIT...", "Help of the panel.")] = ()

class Settings(settings.Settings):
    zeal: Annotated[float, Flag("N", "Help of the method.")] = 1.0

@dataclass(frozen=True)
class ModelOptions(model_options.ModelOptions):
    gentle: Annotated[bool, Flag(None, "Help of the model.")] = False

options.PanelOptions, settings.Settings = PanelOptions, Settings
model_options.ModelOptions = ModelOptions

import pandas as pd
from spillbreak import api
from spillbreak.cli import main
from spillbreak.study.load import load_study
from spillbreak.study.models import StudyModels

with_what_is_known, panels = api.with_what_is_known, []

def reading(prepared, options, *others):
    panels.append(prepared.panel)
    print(options.pet_units, end=" ")
    return with_what_is_known(prepared, options, *others)

def fitting(prepared, settings, model, *others, **named):
    print(settings.zeal, model.gentle)
    raise SystemExit

api.with_what_is_known, api.fit_prepared = reading, fitting
with suppress(SystemExit):
    api.fit(pd.read_csv("a.csv"), y="sales", x="rd", pet_units=["A", "B"], zeal=2, gentle=True)
with suppress(SystemExit):
    main("fit a.csv --y sales --x rd --pet-units A B --zeal 2 --gentle --out out".split())
study = load_study("study.yaml")
model = StudyModels.of(study.models("pooled"), panels[0]).saved["main"]
print(study.panel.options["pet_units"], study.methods["pooled"].zeal, model.gentle)
main(["fit", "--help"])
"""
STUDY = """
panel: {file: a.csv, y: sales, x: rd, pet_units: [A, B]}
methods: {pooled: {zeal: 2}}
model: {gentle: true}
"""


@pytest.mark.slow
def test_a_new_field_reaches_the_api_the_flag_and_the_study(tmp_path):
    firms().to_csv(tmp_path / "a.csv", index=False)
    (tmp_path / "study.yaml").write_text(STUDY)
    command = [sys.executable, "-c", SCRIPT]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[:3] == ["('A', 'B') 2.0 True"] * 3
    assert all(f"Help of the {each}." in done.stdout for each in ("panel", "method", "model"))
