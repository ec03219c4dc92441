"""Puts the commit in a wheel or a source distribution, which have no repository to ask."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CommitHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        sys.path.insert(0, str(Path(self.root, "src")))
        from spillbreak.release import commit_file

        self.scratch = TemporaryDirectory()
        if version != "editable":
            file = Path(self.scratch.name, "COMMIT")
            file.write_bytes(commit_file())
            place = "spillbreak/_bundle/COMMIT" if self.target_name == "wheel" else "COMMIT"
            build_data["force_include"][str(file)] = place

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
