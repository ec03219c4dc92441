"""The section `panel`: a user's own table."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from spillbreak.estimator.methods import METHODS
from spillbreak.reading.options import PairFiles, PanelOptions
from spillbreak.sources.manifest import Terms

DISPENSABLE = {"link_prior": "treats all pairs alike", "channels": "fits the links alone"}
"""The keys that a method may go without, and what it then does."""


class OwnPanel(PairFiles, PanelOptions, Terms):
    """A user's files, how to read them, and on what terms they may be shared."""

    file: Path | Annotated[tuple[Path, ...], Field(min_length=1)]
    """One table, or several to be joined."""

    @property
    def files(self) -> tuple[Path, ...]:
        return self.file if isinstance(self.file, tuple) else (self.file,)

    @property
    def options(self) -> dict[str, Any]:
        return self.model_dump(include=set(PanelOptions.model_fields))

    def beyond(self, method: str) -> list[str]:
        """The keys in use that keep a method from running."""
        lacking = sorted(METHODS[method].lacks - DISPENSABLE.keys())
        return [key for key in lacking if getattr(self, key)]
