"""Running studies through the command and Snakemake, as a user would."""

import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil
import yaml

FEW_DRAWS = yaml.safe_load((Path(__file__).parent / "few_draws.yaml").read_text())


def write_study(path, **content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(FEW_DRAWS | content), encoding="utf-8")
    return path


def spillbreak(*arguments, env=None, cwd=None):
    return subprocess.run(
        [sys.executable, "-m", "spillbreak", *map(str, arguments)],
        env=os.environ | {"SPILLBREAK_OFFLINE": "1"} | (env or {}),
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )


@dataclass(frozen=True)
class StudyRun:
    """A working folder, with the study file `name`.yaml in it."""

    directory: Path
    name: str

    @property
    def study_file(self):
        return self.directory / f"{self.name}.yaml"

    @property
    def results(self):
        return self.directory / "results" / self.name

    @property
    def derived(self):
        return self.directory / "data" / "derived" / self.name

    @property
    def output(self):
        """What the first build printed."""
        return (self.directory / "output.txt").read_text(encoding="utf-8")

    def replicate(self, *arguments, env=None):
        return spillbreak(
            "replicate", self.study_file, "--dir", self.directory, *arguments, env=env
        )

    def copy(self, directory):
        """An up-to-date copy that a test may change."""
        shutil.copytree(self.directory, directory, dirs_exist_ok=True)
        return StudyRun(directory, self.name)

    def times(self):
        """When each result and each log was last written."""
        files = [*self.results.rglob("*"), *self.derived.glob("logs/*")]
        return {path: path.stat().st_mtime_ns for path in files if path.is_file()}

    def planned(self, env=None):
        """The rules that Snakemake would run now."""
        done = self.replicate("--", "--dry-run", env=env)
        assert done.returncode == 0, done.stderr
        return set(re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.M)) - {"all"}


def wait_until_ended(processes):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 30
    while any(map(running, processes)):
        assert time.monotonic() < deadline, "Snakemake outlived the command that started it"
        time.sleep(0.1)
